using System.Runtime.InteropServices;
using Fiducia.Numerics;

namespace Fiducia.Benchmarks;

/// <summary>The baseline: one dense Kalman update on OpenBLAS, one thread. HP, S, Cholesky, solve and downdate.</summary>
internal sealed partial class TextbookUpdate
{
    public const int States = 205, Measurements = 226;

    private const string Library = "libopenblas.so.0";
    private const int RowMajor = 101, Plain = 111, Transposed = 112, Lower = 122, NonUnit = 131, Left = 141;

    private readonly double[] prior = new double[States * States], h = new double[Measurements * States];
    private readonly double[] p = new double[States * States], hp = new double[Measurements * States], s = new double[Measurements * Measurements];

    public TextbookUpdate()
    {
        SetThreads(1);
        var random = new SeededRandom(1);
        for (int i = 0; i < h.Length; i++)
        {
            h[i] = random.Gaussian();
        }

        new Matrix(prior, States, States).AddToDiagonal(1);
    }

    public static bool IsAvailable => NativeLibrary.TryLoad(Library, out _);

    /// <summary>The kernels that OpenBLAS chose for this processor.</summary>
    public static string Kernels => Marshal.PtrToStringAnsi(CoreName()) ?? "unknown";

    /// <summary>With S = LLᵀ and W = L⁻¹HP, the downdate is the symmetric P − WᵀW: the cheapest of the textbook forms.</summary>
    public void Run()
    {
        const int N = States, M = Measurements;
        prior.CopyTo(p, 0);
        Gemm(RowMajor, Plain, Plain, M, N, N, 1, h, N, p, N, 0, hp, N);
        Gemm(RowMajor, Plain, Transposed, M, M, N, 1, hp, N, h, N, 0, s, M);
        new Matrix(s, M, M).AddToDiagonal(1);

        // LAPACK's upper triangle, by columns, is the lower one by rows.
        Potrf((byte)'U', M, s, M, out int failure);
        Trsm(RowMajor, Left, Lower, Plain, NonUnit, M, N, 1, s, M, hp, N);
        Syrk(RowMajor, Lower, Transposed, N, M, -1, hp, N, 1, p, N);
        if (failure != 0 || p[0] is not (> 0 and < 1))
        {
            throw new InvalidOperationException("The baseline update gave a wrong result.");
        }
    }

    [LibraryImport(Library, EntryPoint = "openblas_set_num_threads")]
    private static partial void SetThreads(int count);

    [LibraryImport(Library, EntryPoint = "openblas_get_corename")]
    private static partial nint CoreName();

    [LibraryImport(Library, EntryPoint = "cblas_dgemm")]
    private static partial void Gemm(
        int layout, int transposeA, int transposeB, int m, int n, int k, double alpha,
        ReadOnlySpan<double> a, int strideA, ReadOnlySpan<double> b, int strideB, double beta, Span<double> c, int strideC);

    [LibraryImport(Library, EntryPoint = "dpotrf_")]
    private static partial void Potrf(in byte triangle, in int n, Span<double> a, in int stride, out int failure);

    [LibraryImport(Library, EntryPoint = "cblas_dtrsm")]
    private static partial void Trsm(
        int layout, int side, int triangle, int transpose, int diagonal, int m, int n, double alpha,
        ReadOnlySpan<double> a, int strideA, Span<double> b, int strideB);

    [LibraryImport(Library, EntryPoint = "cblas_dsyrk")]
    private static partial void Syrk(
        int layout, int triangle, int transpose, int n, int k, double alpha, ReadOnlySpan<double> a, int strideA, double beta, Span<double> c, int strideC);
}

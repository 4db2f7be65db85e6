using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Fiducia.Numerics;

/// <summary>Dense products for the per-sample loops. None allocates, and no result may overlap an operand.</summary>
internal static class Dense
{
    /// <summary>How many doubles the kernels work on at once on this processor.</summary>
    public static int VectorWidth => Vector512.IsHardwareAccelerated ? 8 : Vector256.IsHardwareAccelerated ? 4
        : Vector128.IsHardwareAccelerated ? 2 : 1;

    /// <summary>C += scale · A B.</summary>
    public static void AddProduct(in Matrix c, in Matrix a, in Matrix b, double scale = 1) => Accumulate(c, scale, a, false, b);

    /// <summary>C += scale · Aᵀ B.</summary>
    public static void AddTransposedProduct(in Matrix c, in Matrix a, in Matrix b, double scale = 1) =>
        Accumulate(c, scale, a, true, b);

    /// <summary>C += scale · Aᵀ A for a symmetric C: half the products, and the result exactly symmetric.</summary>
    public static void AddGram(in Matrix c, in Matrix a, double scale = 1)
    {
        AddUpperProduct(c, a, a, scale);
        MirrorUpper(c);
    }

    /// <summary>C += scale · Aᵀ B on and above the diagonal. What lies below it is left undefined.</summary>
    public static void AddUpperProduct(in Matrix c, in Matrix a, in Matrix b, double scale = 1)
    {
        const int Panel = 24;
        for (int column = 0; column < c.Columns; column += Panel)
        {
            int width = Math.Min(Panel, c.Columns - column), height = Math.Min(c.Rows, column + width);
            Accumulate(c.Slice(0, column, height, width), scale, a.ColumnRange(0, height), true, b.ColumnRange(column, width));
        }
    }

    /// <summary>Copies the upper triangle onto the lower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MirrorUpper(in Matrix square)
    {
        const int Band = 8;
        for (int start = 0; start < square.Rows; start += Band)
        {
            int size = Math.Min(Band, square.Rows - start);
            Transpose(square.Slice(0, start, start, size), square.Slice(start, 0, size, start));
            for (int i = start + 1; i < start + size; i++)
            {
                for (int j = start; j < i; j++)
                {
                    square[i, j] = square[j, i];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(in Matrix source, in Matrix destination)
    {
        Require(source.Rows == destination.Columns && source.Columns == destination.Rows);
        int tiledRows = Avx.IsSupported ? source.Rows & ~3 : 0, tiledColumns = source.Columns & ~3;
        for (int j = 0; j < tiledColumns; j += 4)
        {
            for (int i = 0; i < tiledRows; i += 4)
            {
                TransposeTile(ref source[i, j], (nuint)source.Stride, ref destination[j, i], (nuint)destination.Stride);
            }
        }

        for (int j = 0; j < source.Columns; j++)
        {
            Span<double> row = destination.Row(j);
            for (int i = j < tiledColumns ? tiledRows : 0; i < row.Length; i++)
            {
                row[i] = source[i, j];
            }
        }
    }

    // The rows here are tens of values long, where these plain loops beat general routines that first align their data.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Require(a.Length == b.Length);
        ref double a0 = ref MemoryMarshal.GetReference(a), b0 = ref MemoryMarshal.GetReference(b);
        Vector256<double> sums = default;
        int i = 0;
        for (; i <= a.Length - 4; i += 4)
        {
            sums = Lanes256.MultiplyAdd(Lanes256.Load(ref a0, i), Lanes256.Load(ref b0, i), sums);
        }

        double sum = Vector256.Sum(sums);
        for (; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>y += scale · x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> y, ReadOnlySpan<double> x, double scale)
    {
        Require(x.Length == y.Length);
        int i = Vector512.IsHardwareAccelerated ? AddScaled<Lanes512, Vector512<double>>(y, x, scale, 0) : 0;
        AddScaled<OneLane, double>(y, x, scale, AddScaled<Lanes256, Vector256<double>>(y, x, scale, i));
    }

    /// <summary>result = a x + b y + c z.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Combine(
        Span<double> result, ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z, double a, double b, double c)
    {
        Require(x.Length == result.Length && y.Length == result.Length && z.Length == result.Length);
        ref double x0 = ref MemoryMarshal.GetReference(x), y0 = ref MemoryMarshal.GetReference(y), z0 = ref MemoryMarshal.GetReference(z);
        int i = 0;
        for (; i <= result.Length - 4; i += 4)
        {
            Vector256<double> sum = a * Lanes256.Load(ref x0, i) + b * Lanes256.Load(ref y0, i) + c * Lanes256.Load(ref z0, i);
            Lanes256.Store(sum, ref MemoryMarshal.GetReference(result), i);
        }

        for (; i < result.Length; i++)
        {
            result[i] = a * x[i] + b * y[i] + c * z[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> values, double scale)
    {
        ref double first = ref MemoryMarshal.GetReference(values);
        int i = 0;
        for (; i <= values.Length - 4; i += 4)
        {
            Lanes256.Store(scale * Lanes256.Load(ref first, i), ref first, i);
        }

        for (; i < values.Length; i++)
        {
            values[i] *= scale;
        }
    }

    // From the start, as far as whole vectors go. Returns where it stopped.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int AddScaled<TLanes, T>(Span<double> y, ReadOnlySpan<double> x, double scale, int start)
        where TLanes : ILanes<T>
        where T : struct
    {
        ref double y0 = ref MemoryMarshal.GetReference(y), x0 = ref MemoryMarshal.GetReference(x);
        T factor = TLanes.Broadcast(scale);
        for (; start <= y.Length - TLanes.Count; start += TLanes.Count)
        {
            TLanes.Store(TLanes.MultiplyAdd(factor, TLanes.Load(ref x0, start), TLanes.Load(ref y0, start)), ref y0, start);
        }

        return start;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeTile(ref double from, nuint fromStride, ref double to, nuint toStride)
    {
        Vector256<double> r0 = Vector256.LoadUnsafe(ref from), r1 = Vector256.LoadUnsafe(ref from, fromStride);
        Vector256<double> r2 = Vector256.LoadUnsafe(ref from, 2 * fromStride), r3 = Vector256.LoadUnsafe(ref from, 3 * fromStride);
        Vector256<double> even01 = Avx.UnpackLow(r0, r1), odd01 = Avx.UnpackHigh(r0, r1);
        Vector256<double> even23 = Avx.UnpackLow(r2, r3), odd23 = Avx.UnpackHigh(r2, r3);
        Avx.Permute2x128(even01, even23, 0x20).StoreUnsafe(ref to);
        Avx.Permute2x128(odd01, odd23, 0x20).StoreUnsafe(ref to, toStride);
        Avx.Permute2x128(even01, even23, 0x31).StoreUnsafe(ref to, 2 * toStride);
        Avx.Permute2x128(odd01, odd23, 0x31).StoreUnsafe(ref to, 3 * toStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Accumulate(in Matrix c, double scale, in Matrix a, bool transposeA, in Matrix b)
    {
        Require(c.Columns == b.Columns && (transposeA ? (a.Columns, a.Rows) : (a.Rows, a.Columns)) == (c.Rows, b.Rows));
        if (c.IsEmpty || b.IsEmpty)
        {
            return;
        }

        // Slabs of B that stay in the first-level cache while the rows of A pass over them.
        const int Slab = 128;
        for (int k = 0; k < b.Rows; k += Slab)
        {
            int depth = Math.Min(Slab, b.Rows - k);
            Matrix left = transposeA ? a.RowRange(k, depth) : a.ColumnRange(k, depth), right = b.RowRange(k, depth);
            switch (Math.Min(VectorWidth, c.Columns))
            {
                case >= 8: ProductKernel<Lanes512, Vector512<double>>.Accumulate(c, scale, left, transposeA, right); break;
                case >= 4: ProductKernel<Lanes256, Vector256<double>>.Accumulate(c, scale, left, transposeA, right); break;
                case >= 2: ProductKernel<Lanes128, Vector128<double>>.Accumulate(c, scale, left, transposeA, right); break;
                default: ProductKernel<OneLane, double>.Accumulate(c, scale, left, transposeA, right); break;
            }
        }
    }

    // The kernels read memory unchecked, so shapes are checked here in every build.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Require(bool shapesAgree)
    {
        if (!shapesAgree)
        {
            ThrowShapes();
        }
    }

    private static void ThrowShapes() => throw new ArgumentException("The operands' shapes do not agree.");
}

using System.Runtime.CompilerServices;
using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>Products fᵢ(x) fⱼ(y) fₖ(z) of polynomials in the box's coordinates.</summary>
internal abstract class PlaceBasis(int order, (int X, int Y, int Z)[] terms)
{
    public int Order => order;

    /// <summary>Each term's i, j and k.</summary>
    public ReadOnlySpan<(int X, int Y, int Z)> Terms => terms;

    public int Count => terms.Length;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Vec3 coordinates, Span<double> values)
    {
        Span<double> x = stackalloc double[order + 1], y = stackalloc double[order + 1], z = stackalloc double[order + 1];
        Polynomials(coordinates.X, x);
        Polynomials(coordinates.Y, y);
        Polynomials(coordinates.Z, z);
        for (int t = 0; t < terms.Length; t++)
        {
            values[t] = x[terms[t].X] * y[terms[t].Y] * z[terms[t].Z];
        }
    }

    /// <summary>f₀(u) … fₙ(u) for u from −1 to 1.</summary>
    public abstract void Polynomials(double u, Span<double> values);

    protected static IEnumerable<(int X, int Y, int Z)> Cube(int order) =>
        from i in Enumerable.Range(0, order + 1)
        from j in Enumerable.Range(0, order + 1)
        from k in Enumerable.Range(0, order + 1)
        select (i, j, k);
}

/// <summary>All (n + 1)³ products of Bᵢ(t) = C(n, i) tⁱ (1 − t)ⁿ⁻ⁱ, with t = (u + 1) / 2.</summary>
internal sealed class BernsteinBasis(int order) : PlaceBasis(order, [.. Cube(order)])
{
    public const int MaxOrder = 7;

    public override void Polynomials(double u, Span<double> values)
    {
        double t = (u + 1) / 2;
        values[0] = 1;
        for (int n = 1; n <= Order; n++)
        {
            values[n] = t * values[n - 1];
            for (int i = n - 1; i > 0; i--)
            {
                values[i] = t * values[i - 1] + (1 - t) * values[i];
            }

            values[0] *= 1 - t;
        }
    }
}

/// <summary>Products of √(2i + 1) Pᵢ(u), which have a mean square of 1, with i + j + k ≤ n and the lowest sums first.</summary>
internal sealed class LegendreBasis(int order)
    : PlaceBasis(order, [.. Cube(order).Where(t => t.X + t.Y + t.Z <= order).OrderBy(t => t.X + t.Y + t.Z)])
{
    public const int MaxOrder = 12;

    // For these scaled polynomials, u fₙ₋₁ = aₙ fₙ + aₙ₋₁ fₙ₋₂ with aₙ = n / √(4n² − 1).
    private static readonly double[] Step = [0, .. Enumerable.Range(1, MaxOrder).Select(n => n / Math.Sqrt(4.0 * n * n - 1))];
    private static readonly double[] InverseStep = [.. Step.Select(step => 1 / step)];

    /// <summary>How many terms have a total degree of at most this.</summary>
    public static int CountUpTo(int degree) => degree < 0 ? 0 : (degree + 1) * (degree + 2) * (degree + 3) / 6;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Polynomials(double u, Span<double> values)
    {
        (double before, double last) = (0, 1);
        values[0] = 1;
        for (int n = 1; n < values.Length; n++)
        {
            (before, last) = (last, (u * last - Step[n - 1] * before) * InverseStep[n]);
            values[n] = last;
        }
    }
}

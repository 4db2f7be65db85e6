using System.Numerics;
using System.Runtime.CompilerServices;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// What the harmonics cannot follow at a wall or in a vein. Tissue bends the currents of all the patches alike, so it is one
/// warp of space for all the fields: a sparse Gaussian process
/// <code>d(p) = Σ αⱼ k(p, cⱼ),   k = (1 − r)⁶ (1 + 6r + 35r²/3),   r = |p − c| / reach,   α ~ N(0, a² K⁻¹) on each axis,</code>
/// whose centres c are laid where sensors go. Away from them d fades, and its variance is <see cref="AddUnexplained"/>.
/// The block's values are x, y and z of each α in turn, and it grows with the centres.
/// </summary>
internal sealed class LocalDetail() : StateBlock("local detail", 0, 0)
{
    /// <summary>At the usual spacing, these cover both atria and their veins.</summary>
    public const int MostCentres = 256;

    // A centre that leaves less than this share unexplained would only add rounding errors.
    private const double Indistinct = 1e-7;

    private readonly double[] x = new double[MostCentres], y = new double[MostCentres], z = new double[MostCentres];
    private readonly double[][] weights = [new double[MostCentres], new double[MostCentres], new double[MostCentres]];
    private readonly double[] kernels = new double[MostCentres];

    // U of the centres' K = UᵀU.
    private readonly Matrix factor = Matrix.Aligned(MostCentres, MostCentres);

    public DetailScale Scale { get; set; } = DetailScale.OfHeart;

    public int Count => Dimension / 3;

    /// <summary>k between each centre and the point last evaluated.</summary>
    public ReadOnlySpan<double> Kernels => kernels.AsSpan(0, Count);

    public Vec3 Centre(int index) => new(x[index], y[index], z[index]);

    /// <summary>Writes the three components of d, each with its gradient.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Vec3 point, Span<Jet> warp)
    {
        // Unused centres have no weight, so the last vector may run past the count.
        Vec3 reach = Scale.Reach, inverse = new(1 / (reach.X * reach.X), 1 / (reach.Y * reach.Y), 1 / (reach.Z * reach.Z));
        Sums alongX = default, alongY = default, alongZ = default;
        Vector<double> px = new(point.X), py = new(point.Y), pz = new(point.Z), one = Vector<double>.One;
        for (int j = 0; j < Count; j += Vector<double>.Count)
        {
            Vector<double> dx = px - new Vector<double>(x, j), dy = py - new Vector<double>(y, j), dz = pz - new Vector<double>(z, j);
            Vector<double> sx = inverse.X * dx, sy = inverse.Y * dy, sz = inverse.Z * dz,
                r = Vector.SquareRoot(sx * dx + sy * dy + sz * dz);
            Vector<double> left = Vector.MaxNative(one - r, Vector<double>.Zero), square = left * left, fifth = square * square * left;
            Vector<double> kernel = fifth * left * (one + r * (6 * one + 35.0 / 3 * r)), slope = -56.0 / 3 * fifth * (one + 5 * r);
            kernel.CopyTo(kernels, j);
            (dx, dy, dz) = (slope * sx, slope * sy, slope * sz);
            alongX.Add(new Vector<double>(weights[0], j), kernel, dx, dy, dz);
            alongY.Add(new Vector<double>(weights[1], j), kernel, dx, dy, dz);
            alongZ.Add(new Vector<double>(weights[2], j), kernel, dx, dy, dz);
        }

        (warp[0], warp[1], warp[2]) = (alongX.Total, alongY.Total, alongZ.Total);
    }

    /// <summary>
    /// Adds a centre, if there is room, without changing d anywhere. What the others left unexplained there, γ = 1 − kᵀK⁻¹k,
    /// becomes the variance a²/γ along v = (−K⁻¹k, 1) (Csató and Opper).
    /// </summary>
    public void AddIfNeeded(Vec3 centre, double amplitude, double tolerance, GaussianState state)
    {
        int count = Count;
        Span<double> along = stackalloc double[count + 1];
        if (!TryAppend(centre, Math.Max(10 * Indistinct, tolerance * tolerance / (amplitude * amplitude))))
        {
            return;
        }

        // v/√γ is the last column of U⁻¹.
        for (int i = count; i >= 0; i--)
        {
            along[i] = ((i == count ? 1 : 0) - Dense.Dot(factor.Row(i)[(i + 1)..(count + 1)], along[(i + 1)..])) / factor[i, i];
        }

        Matrix covariance = state[this];
        for (int i = 0; i < Dimension; i++)
        {
            Span<double> row = covariance.Row(i);
            for (int j = 0; j <= count; j++)
            {
                row[3 * j + i % 3] += amplitude * amplitude * (along[i / 3] * along[j]);
            }
        }
    }

    /// <summary>Adds a centre and leaves its covariance to the caller. False when there is no room, or it repeats the others.</summary>
    public bool TryAppend(Vec3 centre, double leastUnexplained = Indistinct)
    {
        int count = Count;
        Span<double> column = stackalloc double[count];
        for (int j = 0; j < count; j++)
        {
            column[j] = Scale.Kernel(centre - Centre(j));
        }

        Cholesky.SolveTransposed(factor, column);
        double unexplained = 1 - Dense.Dot(column, column);
        if (count == MostCentres || !(unexplained > leastUnexplained))
        {
            return false;
        }

        for (int j = 0; j < count; j++)
        {
            factor[j, count] = column[j];
        }

        factor[count, count] = Math.Sqrt(unexplained);
        (x[count], y[count], z[count]) = centre;
        Dimension = StoredSize = 3 * (count + 1);
        return true;
    }

    public void Clear(GaussianState state)
    {
        state.Reset(this, 0);
        Array.ForEach(weights, static axis => Array.Clear(axis));
        Dimension = StoredSize = 0;
    }

    /// <summary>
    /// Adds the covariance, on each axis, of the part of d at some points that the centres cannot carry: a²(Kpp − Kpc K⁻¹ Kcp).
    /// The work space has a row a centre and a column a point.
    /// </summary>
    public void AddUnexplained(ReadOnlySpan<Vec3> points, ReadOnlySpan<double> amplitudes, Matrix work, Matrix covariance)
    {
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j < Count; j++)
            {
                work[j, i] = amplitudes[i] * Scale.Kernel(points[i] - Centre(j));
            }

            for (int j = 0; j < points.Length; j++)
            {
                covariance[i, j] += amplitudes[i] * amplitudes[j] * Scale.Kernel(points[i] - points[j]);
            }
        }

        Cholesky.SolveTransposed(factor, work);
        Dense.AddGram(covariance, work, -1);
    }

    public override void Correct(ReadOnlySpan<double> delta)
    {
        for (int i = 0; i < Dimension; i++)
        {
            weights[i % 3][i / 3] += delta[i];
        }
    }

    public override void DifferenceFrom(ReadOnlySpan<double> saved, Span<double> delta)
    {
        Save(delta);
        Dense.AddScaled(delta[..Dimension], saved[..Dimension], -1);
    }

    public override void Save(Span<double> saved)
    {
        for (int i = 0; i < Dimension; i++)
        {
            saved[i] = weights[i % 3][i / 3];
        }
    }

    public override void Restore(ReadOnlySpan<double> saved)
    {
        Array.ForEach(weights, static axis => Array.Clear(axis));
        Correct(saved);
    }

    private struct Sums
    {
        private Vector<double> value, byX, byY, byZ;

        public readonly Jet Total => new(Vector.Sum(value), new Vec3(Vector.Sum(byX), Vector.Sum(byY), Vector.Sum(byZ)));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<double> weight, Vector<double> kernel, Vector<double> dx, Vector<double> dy, Vector<double> dz)
        {
            value = Vector.MultiplyAddEstimate(weight, kernel, value);
            byX = Vector.MultiplyAddEstimate(weight, dx, byX);
            byY = Vector.MultiplyAddEstimate(weight, dy, byY);
            byZ = Vector.MultiplyAddEstimate(weight, dz, byZ);
        }
    }
}

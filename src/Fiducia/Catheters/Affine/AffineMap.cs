using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>The least-squares map p = p̄ + A (z − z̄) from impedances z to positions p, over all pairs so far.</summary>
internal sealed class AffineMap(int drives)
{
    // Drives that form a loop are linearly dependent. This share of their mean variance keeps the fit determined.
    private const double Ridge = 1e-9;

    private readonly double[] meanOhms = new double[drives], step = new double[drives];
    private readonly Matrix ohmsScatter = new(drives, drives), crossScatter = new(drives, 3);
    private readonly Matrix factor = new(drives, drives), gain = new(drives, 3);
    private Vec3 meanPosition;
    private Mat3 positionScatter, residual;
    private uint fittedDrives;

    public long Count { get; private set; }

    public Mat3 PositionCovariance => 1.0 / Math.Max(1, Count) * positionScatter;

    /// <summary>Adds a pair by Welford's update, which loses no digits to a large offset.</summary>
    public void Add(ReadOnlySpan<double> ohms, Vec3 position)
    {
        double weight = Count++ / (double)Count;
        Vec3 shift = position - meanPosition;
        meanPosition += shift / Count;
        positionScatter += weight * Mat3.Outer(shift, shift);
        for (int i = 0; i < drives; i++)
        {
            step[i] = ohms[i] - meanOhms[i];
            meanOhms[i] += step[i] / Count;
        }

        for (int i = 0; i < drives; i++)
        {
            (Vec3.From(crossScatter.Row(i)) + weight * step[i] * shift).CopyTo(crossScatter.Row(i));
            for (int j = 0; j < drives; j++)
            {
                ohmsScatter[i, j] += weight * step[i] * step[j];
            }
        }

        fittedDrives = 0;
    }

    /// <summary>Maps the drives that are not NaN. Null if there are fewer than three.</summary>
    public (Vec3 Position, Mat3 Covariance)? Apply(ReadOnlySpan<double> ohms)
    {
        uint measured = 0;
        for (int i = 0; i < drives; i++)
        {
            measured |= double.IsFinite(ohms[i]) ? 1u << i : 0;
            step[i] = double.IsFinite(ohms[i]) ? ohms[i] - meanOhms[i] : 0;
        }

        if (uint.PopCount(measured) < 3 || measured != fittedDrives && !TryFit(measured))
        {
            return null;
        }

        Vec3 position = meanPosition;
        for (int i = 0; i < drives; i++)
        {
            position += step[i] * Vec3.From(gain.Row(i));
        }

        // The residuals are mostly the field's curvature, so they grow with the squared distance from the pairs.
        Cholesky.SolveTransposed(factor, step);
        double leverage = Count * Dense.Dot(step, step) / uint.PopCount(measured);
        return (position, (1 + leverage) * residual);
    }

    /// <summary>Aᵀ = Szz⁻¹ Szp and R = (Spp − A Szp) / n, with the rows and columns of unmeasured drives left out.</summary>
    private bool TryFit(uint measured)
    {
        double trace = 0;
        for (int i = 0; i < drives; i++)
        {
            trace += ohmsScatter[i, i];
            ((measured >> i & 1) == 1 ? Vec3.From(crossScatter.Row(i)) : Vec3.Zero).CopyTo(gain.Row(i));
            for (int j = 0; j < drives; j++)
            {
                factor[i, j] = (measured >> i & measured >> j & 1) == 1 ? ohmsScatter[i, j] : 0;
            }
        }

        factor.AddToDiagonal(Ridge * trace / drives);
        fittedDrives = Cholesky.TryFactor(factor) ? measured : 0;
        if (fittedDrives == 0)
        {
            return false;
        }

        Cholesky.Solve(factor, gain);
        Mat3 unexplained = positionScatter;
        for (int i = 0; i < drives; i++)
        {
            unexplained -= Mat3.Outer(Vec3.From(gain.Row(i)), Vec3.From(crossScatter.Row(i)));
        }

        residual = 0.5 / Count * (unexplained + unexplained.Transposed());
        return true;
    }
}

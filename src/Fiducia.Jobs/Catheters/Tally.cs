using Fiducia.Catheters;
using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Catheters;

/// <summary>Sums over some electrodes and times. A figure with nothing to go on is NaN.</summary>
internal sealed class Tally
{
    private long all, located, approximate, scored, inside;
    private double variance, squaredError;

    public double Located => (double)located / all;

    /// <summary>The share that is located, but only approximately.</summary>
    public double Approximate => (double)approximate / all;

    /// <summary>The RMS error in mm that the covariances predict.</summary>
    public double Uncertainty => Math.Sqrt(variance / located);

    public double RmsError => Math.Sqrt(squaredError / scored);

    /// <summary>The share of true positions inside the 95 % ellipsoid.</summary>
    public double Inside95 => (double)inside / scored;

    public static Tally Sum(IEnumerable<Tally> parts) => parts.Aggregate(new Tally(), (sum, part) => sum.Add(part));

    public void Add(in ElectrodeEstimate estimate, Vec3? truth)
    {
        all++;
        if (estimate.Position is not { } position)
        {
            return;
        }

        located++;
        approximate += estimate.Status == ElectrodeStatus.Approximate ? 1 : 0;
        variance += estimate.Covariance.Trace;
        if (position - truth is { } error)
        {
            scored++;
            squaredError += error.LengthSquared;
            inside += estimate.Covariance.MahalanobisSquared(error) <= ChiSquare.Ellipsoid95 ? 1 : 0;
        }
    }

    public Tally Add(Tally other)
    {
        (all, located, scored, inside) = (all + other.all, located + other.located, scored + other.scored, inside + other.inside);
        (variance, squaredError, approximate) =
            (variance + other.variance, squaredError + other.squaredError, approximate + other.approximate);
        return this;
    }
}

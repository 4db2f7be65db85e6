using Fiducia.Distortion;
using Fiducia.Estimation;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary>Sums up a stream of corrections in constant memory.</summary>
internal sealed class CorrectionTally
{
    private const int MostShown = 4000;

    // No correction leaves this much.
    private const double LargeMm = 20;

    private readonly long[] counts = new long[Enum.GetValues<CorrectionStatus>().Length];
    private List<Point> shown = [];
    private long stride = 1, scored, inside;
    private double movedSquares, variances, rawSquares, leftSquares;

    public long Corrected => counts.Sum();

    public long Lost { get; private set; }

    /// <summary>The RMS size of the corrections, in mm.</summary>
    public double Moved => Math.Sqrt(movedSquares / Corrected);

    /// <summary>The RMS error that the covariances expect, in mm.</summary>
    public double Expected => Math.Sqrt(variances / Corrected);

    /// <summary>Against true poses: the RMS error before and after, and the share inside the 95 % ellipsoid.</summary>
    public (double Raw, double Left, double Inside)? Score =>
        scored == 0 ? null : (Math.Sqrt(rawSquares / scored), Math.Sqrt(leftSquares / scored), (double)inside / scored);

    /// <summary>An even sample of the corrections.</summary>
    public IReadOnlyList<Point> Shown => shown;

    public long Count(CorrectionStatus status) => counts[(int)status];

    public void AddLost() => Lost++;

    public void Add(Vec3 measured, in CorrectedPose corrected, Vec3? truth)
    {
        (Vec3 position, Mat3 covariance) = (corrected.Pose.Position, corrected.Estimate.PositionCovariance);
        if (Corrected % stride == 0)
        {
            shown.Add(new(Corrected + Lost + 1, position, position.DistanceTo(measured), Math.Sqrt(covariance.Trace),
                corrected.Status));
        }

        if (shown.Count == MostShown)
        {
            (shown, stride) = ([.. shown.Where((_, i) => i % 2 == 0)], 2 * stride);
        }

        counts[(int)corrected.Status]++;
        (movedSquares, variances) = (movedSquares + (position - measured).LengthSquared, variances + covariance.Trace);
        if (truth is { } known)
        {
            scored++;
            rawSquares += (measured - known).LengthSquared;
            leftSquares += (position - known).LengthSquared;
            inside += covariance.MahalanobisSquared(position - known) < ChiSquare.Ellipsoid95 ? 1 : 0;
        }
    }

    public void Summarize(JobContext job)
    {
        if (Corrected == 0)
        {
            throw new FiduciaException(
                $"The sensor is lost in all {Lost} readings of {job.Input}, so there is nothing to correct.");
        }

        job.Summarize(new
        {
            readings = Corrected + Lost,
            ok = Count(CorrectionStatus.Ok),
            outside_region = Count(CorrectionStatus.OutsideRegion),
            outside_directions = Count(CorrectionStatus.OutsideDirections),
            ambiguous = Count(CorrectionStatus.Ambiguous),
            lost = Lost,
            moved_mm = Moved,
            uncertainty_mm = Expected,
            raw_mm = Score?.Raw,
            corrected_mm = Score?.Left,
            inside_95 = Score?.Inside,
        });
        if (Score?.Left > Math.Max(LargeMm, 10 * Expected))
        {
            job.Warn($"The corrected poses lie {Score?.Left:0} mm from the ref_ columns, which are probably not in the "
                + "frame, or not of the body, that the model was fitted with.");
        }

        foreach (CorrectionStatus status in Enum.GetValues<CorrectionStatus>()
            .Where(status => status != CorrectionStatus.Ok && Count(status) > 0))
        {
            job.Warn($"{Count(status)} of {Corrected} poses are marked {Spelling.Of(status)}: " +
                "the model's samples do not vouch for them.");
        }
    }

    internal readonly record struct Point(long Row, Vec3 Position, double Moved, double Sigma, CorrectionStatus Status);
}

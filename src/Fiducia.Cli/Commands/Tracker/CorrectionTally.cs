using Fiducia.Distortion;
using Fiducia.Estimation;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

/// <summary>Sums up a stream of corrections in constant memory.</summary>
internal sealed class CorrectionTally
{
    private readonly long[] counts = new long[Enum.GetValues<CorrectionStatus>().Length];
    private List<(long Row, Vec3 Position, double Moved, double Sigma, CorrectionStatus Status)> shown = [];
    private long lost, stride = 1, scored, inside;
    private double movedSquares, variances, rawSquares, leftSquares;

    private long Corrected => counts.Sum();

    public void AddLost() => lost++;

    public void Add(Vec3 measured, in CorrectedPose corrected, Vec3? truth)
    {
        (Vec3 position, Mat3 covariance) = (corrected.Pose.Position, corrected.Estimate.PositionCovariance);
        if (Corrected % stride == 0)
        {
            shown.Add((Corrected + lost + 1, position, position.DistanceTo(measured), Math.Sqrt(covariance.Trace),
                corrected.Status));
        }

        if (shown.Count == TrackerCharts.MostPoints)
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

    public void Report(Job job)
    {
        long ok = counts[(int)CorrectionStatus.Ok];
        if (Corrected == 0)
        {
            throw new FiduciaException(
                $"The sensor is lost in all {lost} readings of {job.Input}, so there is nothing to correct.");
        }

        (double moved, double expected) = (Math.Sqrt(movedSquares / Corrected), Math.Sqrt(variances / Corrected));
        job.Summarize(new
        {
            readings = Corrected + lost,
            ok,
            outside_region = counts[(int)CorrectionStatus.OutsideRegion],
            outside_directions = counts[(int)CorrectionStatus.OutsideDirections],
            ambiguous = counts[(int)CorrectionStatus.Ambiguous],
            lost,
            moved_mm = moved,
            uncertainty_mm = expected,
        });
        job.Say($"{Corrected} poses moved by {moved:0.000} mm RMS; about {expected:0.000} mm of error is left");
        foreach (CorrectionStatus status in Enum.GetValues<CorrectionStatus>()
            .Where(status => status != CorrectionStatus.Ok && counts[(int)status] > 0))
        {
            job.Warn($"{counts[(int)status]} of {Corrected} poses are marked {Spelling.Of(status)}: " +
                "the model's samples do not vouch for them.");
        }

        job.Report.Title = "Corrected poses";
        job.Report.Figure("Covered by the model", $"{100.0 * ok / Corrected:0.#} %", $"of {Corrected} poses; {lost} more are lost")
            .Figure("Moved by", $"{moved:0.00} mm", "RMS").Figure("Expected error", $"{expected:0.00} mm", "RMS, after correction");
        ReportScore(job);
        Draw(job.Report);
    }

    private void ReportScore(Job job)
    {
        if (scored > 0)
        {
            (double raw, double left) = (Math.Sqrt(rawSquares / scored), Math.Sqrt(leftSquares / scored));
            job.Summarize(new { raw_mm = raw, corrected_mm = left, inside_95 = (double)inside / scored });
            job.Say($"Against the ref_ columns, {raw:0.000} mm RMS falls to {left:0.000} mm");
            job.Report.Figure(
                "Actual error", $"{left:0.00} mm", $"RMS, from {raw:0.00} mm; {100.0 * inside / scored:0} % in the 95 % ellipsoid");
        }
    }

    private void Draw(ReportPage page)
    {
        double[] rows = [.. shown.Select(point => (double)point.Row)], sigmas = [.. shown.Select(point => point.Sigma)];
        IEnumerable<object> marked = shown.Where(point => point.Status != CorrectionStatus.Ok).GroupBy(point => point.Status)
            .Select(group => new
            {
                type = "scatter3d",
                mode = "markers",
                name = Spelling.Of(group.Key),
                x = group.Select(point => point.Position.X),
                y = group.Select(point => point.Position.Y),
                z = group.Select(point => point.Position.Z),
                marker = new { size = 5, symbol = "circle-open" },
            });
        page.Chart(
                "Along the recording",
                [TrackerCharts.Dots("correction", rows, [.. shown.Select(point => point.Moved)]),
                    TrackerCharts.Dots("expected error", rows, sigmas)],
                TrackerCharts.Axes("row", "mm"))
            .Chart(
                "Expected error", [TrackerCharts.Cloud([.. shown.Select(point => point.Position)], sigmas, "mm"), .. marked],
                    TrackerCharts.Scene,
                "In the tracker's frame. Rings mark the poses that the model does not cover.");
    }
}

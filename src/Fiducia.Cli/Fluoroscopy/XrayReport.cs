using Fiducia.Fluoroscopy;
using Fiducia.Jobs.Fluoroscopy;

namespace Fiducia.Cli.Fluoroscopy;

/// <summary>The report of <c>xray track</c>: the planes played with the overlay, the path in space, and its errors.</summary>
internal static class XrayReport
{
    public static void Fill(ReportPage page, TrackLog log, TrackMovie movie, bool smoothed)
    {
        TipEstimate[] estimates = [.. log.Kept.Select(entry => entry.Estimate)];
        double[] times = [.. estimates.Select(estimate => estimate.Time)];
        object Line(string name, Func<TipEstimate, double?> value) =>
            new { x = times, y = estimates.Select(estimate => TrackMovie.Round(value(estimate))), mode = "lines", name };
        object Axes(string y) => new { xaxis = new { title = "time (s)" }, yaxis = new { title = y, rangemode = "tozero" } };

        page.Title = "Catheter tip from biplane X-ray";
        double rate = (log.Frames - 1) / Math.Max(log.Duration, 1e-3), followed = 100.0 * log.Count(TipStatus.Ok) / log.Frames;
        object[] position = [Line("x", e => e.Position?.X), Line("y", e => e.Position?.Y), Line("z", e => e.Position?.Z)];
        object error = Line("position", e => e.Covariance is { } covariance ? Math.Sqrt(covariance.Trace) : null);
        object axisError = Line("axis", e => e.AxisUncertainty * double.RadiansToDegrees(1));
        string legend = "The line is the estimated tip and axis; circles mark what was found in the frame."
            + (log.Stride > 1 ? $" One frame in {log.Stride} is shown; tip.csv has them all." : "");
        page.Figure("Frames", $"{log.Frames}", $"{rate:0.#} a second in all, {(smoothed ? "smoothed" : "causal")}")
            .Figure("Followed", $"{followed:0.#} %", $"{log.Count(TipStatus.Inferred)} more frames inferred")
            .Figure("Lost", $"{log.Count(TipStatus.Lost)}", "frames without a position")
            .Figure("Stated error", $"{log.MeanUncertainty:0.00} mm", "3-D, mean over the frames")
            .Script("The run", "xray-player.js", movie, legend)
            .Chart("Tip position", position, Axes("mm"))
            .Chart("Stated error", [error], Axes("mm, root mean square"), "Most of it lies along the latest beam.", half: true)
            .Chart("Stated error of the axis", [axisError], Axes("degrees"), "It rises where the tilt is in doubt.", half: true);
    }
}

using Fiducia.Jobs.Tools;
using Fiducia.Tools;

namespace Fiducia.Cli.Tools;

/// <summary>What <c>tool track</c> says and draws.</summary>
internal sealed class TrackReport(ToolDefinition tool, TrackTally tally)
{
    public void Show(AnalysisRun run)
    {
        (int tips, int samples, double uncertainty) = (tally.Tips, tally.Samples, tally.Uncertainty);
        run.Say($"Tip found in {tips} of {samples} samples ({tally.Statuses}), to about {uncertainty:0.00} mm RMS.");
        run.Report.Title = $"Tracking of {tool.Name}";
        run.Report.Figure("Tip found", $"{100.0 * tips / samples:0.#} %", $"of {samples} samples")
            .Figure("Tip uncertainty", $"{uncertainty:0.00} mm", "RMS, from the covariance")
            .Figure("Fit residual", $"{tally.Residual:0.00} mm", "RMS over the tool's sensors")
            .Chart("The tip's path",
                [Traces3D.Lines(null, tally.Shown.Select(one => one.Estimate.Tip ?? Traces3D.Gap), colour: 0, width: 4)],
                new { scene = new { camera = Traces3D.WideCamera } });
        AddSeries(
            run.Report, "Tip uncertainty", "RMS (mm)", ("tip", one => one.Tip is null ? null : Math.Sqrt(one.TipCovariance.Trace)));
        AddSeries(
            run.Report,
            "Quality of the fit",
            "reduced χ² (about 1 is good)",
            ("tool", one => one.ToolFit?.ReducedChiSquare),
            ("reference", one => one.ReferenceFit?.ReducedChiSquare));
        run.Report.Table("Statuses", ["status", "samples"], tally.Counts.Select(count => new object?[] { count.Key, count.Value }));
    }
    private void AddSeries(
        ReportPage report, string title, string axis, params (string Name, Func<ToolEstimate, double?> Value)[] series)
    {
        var traces = series.Select(line => new
        {
            name = line.Name,
            x = tally.Shown.Select(one => one.Time),
            y = tally.Shown.Select(one => line.Value(one.Estimate)),
            mode = "lines",
        });
        var layout =
            new { xaxis = new { title = tally.IsTimed ? "time (s)" : "sample" }, yaxis = new { title = axis, rangemode = "tozero" } };
        report.Chart(title, traces, layout, half: true);
    }
}

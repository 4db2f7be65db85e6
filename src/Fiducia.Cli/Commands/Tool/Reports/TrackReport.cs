using Fiducia.Formats.Text;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

/// <summary>Sums up a tracked recording in constant memory: exact counts, and an evenly thinned trace for the charts.</summary>
internal sealed class TrackReport(ToolDefinition tool)
{
    private const int MostShown = 4000;

    // Sound sensors give a poor fit far less often.
    private const double NotableShareOfPoorFits = 0.02;

    private readonly SortedDictionary<ToolStatus, int> counts = [];
    private List<(double Time, ToolEstimate Estimate)> shown = [];
    private int samples, tips, stride = 1;
    private double variances, squaredResiduals;
    private bool isTimed;

    public void Add(double? time, in ToolEstimate estimate)
    {
        counts[estimate.Status] = counts.GetValueOrDefault(estimate.Status) + 1;
        isTimed = time is not null;
        if (estimate.Tip is not null)
        {
            tips++;
            variances += estimate.TipCovariance.Trace;
            squaredResiduals += Math.Pow(estimate.ToolFit!.Value.PositionResidual, 2);
        }

        if (samples++ % stride == 0)
        {
            shown.Add((time ?? samples, estimate));
        }

        if (shown.Count == MostShown)
        {
            (shown, stride) = ([.. shown.Where((_, i) => i % 2 == 0)], 2 * stride);
        }
    }

    public void Write(Job job)
    {
        string tally = string.Join(", ", counts.Select(count => $"{count.Value} {Spelling.Of(count.Key)}"));
        if (tips == 0)
        {
            throw new FiduciaException($"No sample of {job.Input} gives the tip ({tally}). Check that the sensors were in the "
                + "tracker's field; if their times differ slightly, join them with --window.");
        }

        if (counts.GetValueOrDefault(ToolStatus.PoorFit) is var poor && poor > NotableShareOfPoorFits * samples)
        {
            job.Warn($"In {poor} of {samples} samples the sensors disagree with the tool files. Check the files and their accuracies. "
                + "If metal is the cause, correct it with --model: an error that the sensors share does not show in the covariance.");
        }

        (double uncertainty, double residual) = (Math.Sqrt(variances / tips), Math.Sqrt(squaredResiduals / tips));
        job.Summarize(new
        {
            samples,
            samples_with_tip = tips,
            tip_uncertainty_mm = uncertainty,
            residual_mm = residual,
            statuses = counts.ToDictionary(count => Spelling.Of(count.Key), count => count.Value),
        });
        job.Say($"Tip found in {tips} of {samples} samples ({tally}), to about {uncertainty:0.00} mm RMS.");
        job.Report.Title = $"Tracking of {tool.Name}";
        job.Report.Figure("Tip found", $"{100.0 * tips / samples:0.#} %", $"of {samples} samples")
            .Figure("Tip uncertainty", $"{uncertainty:0.00} mm", "RMS, from the covariance")
            .Figure("Fit residual", $"{residual:0.00} mm", "RMS over the tool's sensors")
            .Chart("The tip's path", [Traces3D.Lines(null, shown.Select(one => one.Estimate.Tip ?? Traces3D.Gap), colour: 0, width: 4)],
                new { scene = new { camera = Traces3D.WideCamera } });
        AddSeries(
            job.Report, "Tip uncertainty", "RMS (mm)", ("tip", one => one.Tip is null ? null : Math.Sqrt(one.TipCovariance.Trace)));
        AddSeries(
            job.Report,
            "Quality of the fit",
            "reduced χ² (about 1 is good)",
            ("tool", one => one.ToolFit?.ReducedChiSquare),
            ("reference", one => one.ReferenceFit?.ReducedChiSquare));
        job.Report.Table("Statuses", ["status", "samples"], counts.Select(count => new object?[] { count.Key, count.Value }));
    }

    private void AddSeries(
        ReportPage report, string title, string axis, params (string Name, Func<ToolEstimate, double?> Value)[] series)
    {
        var traces = series.Select(line => new
        {
            name = line.Name,
            x = shown.Select(one => one.Time),
            y = shown.Select(one => line.Value(one.Estimate)),
            mode = "lines",
        });
        var layout = new { xaxis = new { title = isTimed ? "time (s)" : "sample" }, yaxis = new { title = axis, rangemode = "tozero" } };
        report.Chart(title, traces, layout, half: true);
    }
}

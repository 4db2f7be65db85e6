using Fiducia.Jobs.Tools;
using Fiducia.Numerics;
using Fiducia.Tools;
using static Fiducia.Jobs.Tools.ToolUnits;

namespace Fiducia.Cli.Tools;

/// <summary>What <c>tool simulate</c> and <c>tool optimize</c> say and draw of the designs that they compare.</summary>
internal sealed class ComparisonReport(AnalysisRun run, DesignComparison comparison)
{
    private readonly IReadOnlyList<ErrorSummary> summaries = comparison.Summaries;

    public void Show()
    {
        int width = summaries.Max(one => one.Design.Length);
        foreach (var design in summaries.GroupBy(one => one.Design))
        {
            IEnumerable<string> rooms = design.Select(one => $"{one.Tip.Rms:0.000} mm {one.Environment}");
            run.Say($"{design.Key.PadRight(width)}  tip RMS {string.Join(", ", rooms)}");
        }

        AddToReport();
    }

    private void AddToReport()
    {
        AddBars("Tip error", "RMS (mm)", one => one.Tip.Rms);
        AddBars("Orientation error", "RMS (°)", one => Degrees(one.Angle.Rms));
        AddMaps(run.Report, comparison.Maps);
        run.Report.Table(
            "Errors",
            [
                "design", "environment", "poses", "left out",
                "tip RMS (mm)", "95 % (mm)", "largest (mm)", "angle RMS (°)", "largest (°)",
            ],
            summaries.Select(one => new object?[]
            {
                one.Design, one.Environment, one.Poses, one.PosesOutside, one.Tip.Rms, one.Tip.Percentile95, one.Tip.Max,
                Degrees(one.Angle.Rms), Degrees(one.Angle.Max),
            }));
    }

    private void AddBars(string title, string axis, Func<ErrorSummary, double?> value) => run.Report.Chart(
        title,
        summaries.GroupBy(one => one.Environment)
            .Select(room => new { type = "bar", name = room.Key, x = room.Select(one => one.Design), y = room.Select(value) }),
        new { showlegend = true, xaxis = new { type = "category" }, yaxis = new { title = axis } },
        half: true);

    /// <summary>The designs of one environment share a colour scale, so that they can be compared.</summary>
    private static void AddMaps(ReportPage report, List<ErrorMap> maps)
    {
        if (!maps.Exists(map => map.Points.Length > 1))
        {
            return;
        }

        // A few wild places would otherwise take the whole scale.
        var shown =
            from room in maps.GroupBy(map => map.Environment)
            let all = room.SelectMany(map => map.Points).Select(point => point.Rms).ToArray()
            let range = new[] { all.Min(), Statistics.Quantile(all, 0.98) }
            from map in room
            select new
            {
                name = $"{map.Design}, {map.Environment}",
                x = map.Points.Select(point => point.Place.X),
                y = map.Points.Select(point => point.Place.Y),
                z = map.Points.Select(point => point.Place.Z),
                rms = map.Points.Select(point => point.Rms),
                range,
            };
        report.Script(
            "Tip error through the field",
            "tool-error-map.js",
            shown,
            "Over the poses with the tip at or near each point of the tracker's frame.");
    }
}

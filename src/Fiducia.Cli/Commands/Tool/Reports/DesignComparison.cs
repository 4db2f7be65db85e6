using Fiducia.Formats.Tables;
using Fiducia.Numerics;
using Fiducia.Tools;
using static Fiducia.Cli.Commands.Tool.ToolOptions;

namespace Fiducia.Cli.Commands.Tool;

/// <summary>Gathers simulated designs, an environment at a time, into designs.csv, the summary and the report.</summary>
internal sealed class DesignComparison(Job job)
{
    // Past this share, the poses that remain no longer stand for the workspace.
    private const double NotableShareOutside = 0.1;

    private readonly List<ErrorSummary> summaries = [];
    private readonly ErrorMaps maps = new();

    /// <summary>Each design's tip RMS over all environments, in the order given.</summary>
    public (string Design, double Rms)[] Overall =>
    [
        .. from summary in summaries
           group summary.Tip.Rms by summary.Design into design
           select (design.Key, Statistics.Rms(design)),
    ];

    /// <summary>Designs are told apart by name, so a name that recurs gets a number.</summary>
    public static string[] Distinct(IEnumerable<string> names)
    {
        var taken = new HashSet<string>();
        return
        [
            .. names.Select(
                name => Enumerable.Range(1, int.MaxValue - 1).Select(k => k == 1 ? name : $"{name} ({k})").First(taken.Add)),
        ];
    }

    public void Add(IReadOnlyList<SimulatedDesign> designs)
    {
        foreach ((SimulatedDesign design, string name) in designs.Zip(Distinct(designs.Select(one => one.Design.Name))))
        {
            summaries.Add(design.Summary() with { Design = name });
            if (job.WantsReport)
            {
                maps.Add(name, design);
            }
        }

        ErrorSummary last = summaries[^1];
        if (last.PosesOutside > NotableShareOutside * (last.Poses + last.PosesOutside))
        {
            job.Warn($"In {last.PosesOutside} of {last.Poses + last.PosesOutside} poses a sensor lies where the model '{last.Environment}' "
                + "was not measured. Those poses are left out for every design.");
        }
    }

    public void Write()
    {
        WriteTable();
        job.Summarize(new
        {
            designs = summaries.Select(one => new
            {
                design = one.Design,
                environment = one.Environment,
                poses = one.Poses,
                tip_rms_mm = one.Tip.Rms,
                tip_max_mm = one.Tip.Max,
                angle_rms_deg = Degrees(one.Angle.Rms),
            }),
        });
        int width = summaries.Max(one => one.Design.Length);
        foreach (var design in summaries.GroupBy(one => one.Design))
        {
            IEnumerable<string> rooms = design.Select(one => $"{one.Tip.Rms:0.000} mm {one.Environment}");
            job.Say($"{design.Key.PadRight(width)}  tip RMS {string.Join(", ", rooms)}");
        }

        AddToReport();
    }

    private void WriteTable()
    {
        using TableWriter table = job.Output.Table("designs.csv",
        [
            "design", "environment", "poses", "poses_outside", "tip_rms_mm", "tip_mean_mm", "tip_p95_mm", "tip_max_mm",
            "angle_rms_deg", "angle_mean_deg", "angle_p95_deg", "angle_max_deg",
        ]);
        foreach (ErrorSummary one in summaries)
        {
            table.Text(one.Design).Text(one.Environment).Number(one.Poses).Number(one.PosesOutside)
                .Number(one.Tip.Rms).Number(one.Tip.Mean).Number(one.Tip.Percentile95).Number(one.Tip.Max)
                .Number(Degrees(one.Angle.Rms)).Number(Degrees(one.Angle.Mean)).Number(Degrees(one.Angle.Percentile95))
                .Number(Degrees(one.Angle.Max))
                .EndRow();
        }
    }

    private void AddToReport()
    {
        AddBars("Tip error", "RMS (mm)", one => one.Tip.Rms);
        AddBars("Orientation error", "RMS (°)", one => Degrees(one.Angle.Rms));
        maps.AddTo(job.Report);
        job.Report.Table(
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

    private void AddBars(string title, string axis, Func<ErrorSummary, double?> value) => job.Report.Chart(
        title,
        summaries.GroupBy(one => one.Environment)
            .Select(room => new { type = "bar", name = room.Key, x = room.Select(one => one.Design), y = room.Select(value) }),
        new { showlegend = true, xaxis = new { type = "category" }, yaxis = new { title = axis } },
        half: true);
}

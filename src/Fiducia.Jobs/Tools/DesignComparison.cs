using Fiducia.Formats.Tables;
using Fiducia.Numerics;
using Fiducia.Tools;
using static Fiducia.Jobs.Tools.ToolUnits;

namespace Fiducia.Jobs.Tools;

/// <summary>Gathers simulated designs, an environment at a time, into designs.csv and the summary.</summary>
internal sealed class DesignComparison(JobContext job)
{
    // Past this share, the poses that remain no longer stand for the workspace.
    private const double NotableShareOutside = 0.1;

    private readonly List<ErrorSummary> summaries = [];

    public IReadOnlyList<ErrorSummary> Summaries => summaries;

    /// <summary>Kept only for a report.</summary>
    public List<ErrorMap> Maps { get; } = [];

    /// <summary>Each design's tip RMS over all environments, in the order given.</summary>
    public (string Design, double Rms)[] Overall =>
    [
        .. from summary in summaries
           group summary.Tip.Rms by summary.Design into design
           select (design.Key, Statistics.Rms(design)),
    ];

    public static SimulationOptions Simulation(JobContext job, int seed, int? threads)
    {
        Require.Within(threads, 1, 1024);
        return new() { Seed = seed, Threads = threads ?? Environment.ProcessorCount, Cancellation = job.Cancellation };
    }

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
            if (job.WantsPreview)
            {
                Maps.Add(ErrorMap.Of(name, design));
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
}

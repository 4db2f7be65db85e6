using System.CommandLine;
using Fiducia.Jobs.Tools;
using Fiducia.Tools;

namespace Fiducia.Cli.Tools;

internal sealed class ToolOptimizeCommand
{
    private static readonly ToolOptimizeOptions Defaults = new();

    private readonly EnvironmentFlags environments = new();
    private readonly Option<int> generations =
        CommandOptions.Integer("--generations", "Rounds of the search.", Defaults.Generations, 1, 100_000);
    private readonly Option<int> training =
        CommandOptions.Integer("--training-poses", "Poses that the search sees.", Defaults.TrainingPoses, 20, 100_000);
    private readonly Option<int> checking =
        CommandOptions.Integer(
            "--checking-poses", "Other poses, on which the result is judged.", Defaults.CheckingPoses, 20, PoseSet.MostPoses);

    private readonly Option<int> seed = CommandOptions.Seed();
    private readonly Option<int?> threads = ToolFlags.Threads();

    public Command Create() => Analysis.Create(
            "optimize", "Searches sensor places and axes for the least tip error.",
            ("DESIGN", "A design file: what may move, and where it is used."),
            [.. environments.All, generations, training, checking, seed, threads], Run)
        .WithExample("fiducia tool optimize examples/tools/endoscope-design.json -o out/optimize");

    private void Run(AnalysisRun run)
    {
        ToolOptimizeResult result = ToolOptimizeJob.Run(run.Job, new()
        {
            Environments = environments.Read(run),
            Generations = run.Get(generations),
            TrainingPoses = run.Get(training),
            CheckingPoses = run.Get(checking),
            Seed = run.Get(seed),
            Threads = run.Get(threads),
        });
        (double found, double start, (string rival, double rivalRms)) = (result.TipRmsMm, result.StartTipRmsMm, result.BestRival);
        run.Say(
            $"Tip error on unseen poses: {found:0.000} mm RMS, against {rivalRms:0.000} for {rival}. The layout is in tool.json.");
        run.Report.Title = $"Search for a better {result.StartName}";
        run.Report.Figure("Found", $"{found:0.00} mm", "tip RMS, on poses that the search never saw")
            .Figure("Best other", $"{rivalRms:0.00} mm", rival)
            .Figure("Start", $"{start:0.00} mm", result.StartName);
        new ComparisonReport(run, result.Comparison).Show();
        AddLayout(run.Report, result);
    }

    private static void AddLayout(ReportPage report, ToolOptimizeResult result)
    {
        LayoutReport.Add(report, result.Inertia, "Result");
        report.Table(
                "Sensors",
                ["sensor", "position (mm)", "axis"],
                result.Body.Sensors.Select(
                    sensor => new object?[] { sensor.Name, sensor.Position, sensor.Angles > 0 ? sensor.Axis : null }))
            .Chart(
                "The search",
                [new { x = Enumerable.Range(1, result.Costs.Count), y = result.Costs, mode = "lines" }],
                new { xaxis = new { title = "generation" }, yaxis = new { title = "best cost on the training poses (mm)" } },
                "A curve that still falls at its end calls for more --generations.");
    }
}

using System.CommandLine;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

internal sealed class OptimizeCommand
{
    private static readonly SearchOptions Defaults = new();

    // Differences below this share are within the sampling error of the check.
    private const double Tie = 0.005;

    private readonly EnvironmentOptions environments = new();
    private readonly Option<int> generations =
        CommandOptions.Integer("--generations", "Rounds of the search.", Defaults.Generations, 1, 100_000);
    private readonly Option<int> training =
        CommandOptions.Integer("--training-poses", "Poses that the search sees.", Defaults.TrainingPoses, 20, 100_000);
    private readonly Option<int> checking =
        CommandOptions.Integer(
            "--checking-poses", "Other poses, on which the result is judged.", Defaults.CheckingPoses, 20, PoseSet.MostPoses);

    private readonly Option<int> seed = CommandOptions.Seed();
    private readonly Option<int?> threads = ToolOptions.Threads();

    public Command Create() => Analysis.Create(
            "optimize", "Searches sensor places and axes for the least tip error.",
            ("DESIGN", "A design file: what may move, and where it is used."),
            [.. environments.All, generations, training, checking, seed, threads], Run)
        .WithExample("fiducia tool optimize examples/tools/endoscope-design.json -o out/optimize");

    private void Run(Job job)
    {
        (TrackerEnvironment[] rooms, Vec3 centre) = environments.Read(job);
        DesignProblem problem = new DesignFile(job.Input).Read(centre);
        var options = new SearchOptions
        {
            Generations = job.Get(generations),
            TrainingPoses = job.Get(training),
            CheckingPoses = job.Get(checking),
            Simulation = new()
            {
                Seed = job.Get(seed),
                Threads = job.Get(threads) ?? Environment.ProcessorCount,
                Cancellation = job.Cancellation,
            },
        };
        OptimizedDesign result = DesignOptimizer.Run(problem, rooms, options, job.Progress("Searching"));
        ToolFile.Write(job.Output.PathFor("tool.json"), result.Body);

        var comparison = new DesignComparison(job);
        foreach (SimulatedDesign[] check in result.Checks)
        {
            comparison.Add(check);
        }

        (double found, double start) = (comparison.Overall[0].Rms, comparison.Overall[1].Rms);
        (string rival, double rivalRms) = comparison.Overall[1..].MinBy(design => design.Rms);
        if (rivalRms < (1 - Tie) * found && problem.AngleLever == 0)
        {
            job.Warn(
                $"'{rival}' does better than the search's result. If it is within the limits, "
                + "try more --generations and --training-poses.");
        }

        job.Summarize(
            new
            {
                tip_rms_mm = found,
                start_tip_rms_mm = start,
                best_rival = rival,
                best_rival_tip_rms_mm = rivalRms,
                training_cost_mm = result.Progress[^1],
            });
        job.Say(
            $"Tip error on unseen poses: {found:0.000} mm RMS, against {rivalRms:0.000} for {rival}. The layout is in tool.json.");
        job.Report.Title = $"Search for a better {problem.Varied.Name}";
        job.Report.Figure("Found", $"{found:0.00} mm", "tip RMS, on poses that the search never saw")
            .Figure("Best other", $"{rivalRms:0.00} mm", rival)
            .Figure("Start", $"{start:0.00} mm", problem.Varied.Name);
        comparison.Write();
        AddLayout(job.Report, result);
    }

    private static void AddLayout(ReportPage report, OptimizedDesign result)
    {
        LayoutReport.Add(report, result.Body, "Result");
        report.Table(
                "Sensors",
                ["sensor", "position (mm)", "axis"],
                result.Body.Sensors.Select(
                    sensor => new object?[] { sensor.Name, sensor.Position, sensor.Angles > 0 ? sensor.Axis : null }))
            .Chart(
                "The search",
                [new { x = Enumerable.Range(1, result.Progress.Count), y = result.Progress, mode = "lines" }],
                new { xaxis = new { title = "generation" }, yaxis = new { title = "best cost on the training poses (mm)" } },
                "A curve that still falls at its end calls for more --generations.");
    }
}

using System.CommandLine;
using Fiducia.Jobs.Tools;
using static Fiducia.Cli.Tools.ToolFlags;

namespace Fiducia.Cli.Tools;

internal sealed class ToolSimulateCommand
{
    private readonly Argument<string[]> tools =
        new("TOOL") { Description = "Tool files, or lists of them.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<string[]> references =
        Files("--reference", "A reference's tool file, or a list. Each tool meets each reference.");
    private readonly EnvironmentFlags environments = new();
    private readonly WorkspaceFlags poses = new();
    private readonly Option<bool> thinPlate =
        CommandOptions.Flag("--thin-plate", "Also tries each design with the thin-plate correction.");
    private readonly Option<bool> noNoise =
        CommandOptions.Flag("--no-noise", "Leaves out the sensors' noise, to show distortion alone.");
    private readonly Option<bool> eachPose =
        CommandOptions.Flag("--each-pose", "Also writes errors.csv, a row for each pose and draw.");
    private readonly Option<int> seed = CommandOptions.Seed();
    private readonly Option<int?> threads = Threads();

    public Command Create()
    {
        Command command = Analysis.CreateWithoutInput(
            "simulate",
            "Tracks designs that are not yet built, through noise and distortion, and compares them.",
            [references, .. environments.All, .. poses.All, thinPlate, noNoise, eachPose, seed, threads],
            Run);
        command.Add(tools);
        return command.WithExample(
            "fiducia tool simulate examples/tools/shaver.json examples/tools/endoscope.json "
            + "--reference examples/tools/cranial-reference.json --model examples/tracker/model.json --undistorted "
            + "--reach 50 --turn 90 -o out/simulate");
    }

    private void Run(AnalysisRun run)
    {
        if (run.Get(tools).FirstOrDefault(word => word.StartsWith('-') && !File.Exists(word)) is { } unknown)
        {
            throw new UsageException($"'{unknown}' is not an option.");
        }

        ToolSimulateResult result = ToolSimulateJob.Run(run.Job, run.Get(tools), new()
        {
            References = run.Get(references),
            Environments = environments.Read(run),
            Workspace = poses.Read(run),
            ThinPlate = run.Get(thinPlate),
            Noise = !run.Get(noNoise),
            EachPose = run.Get(eachPose),
            Seed = run.Get(seed),
            Threads = run.Get(threads),
        });
        run.Report.Title = "Simulated tip error";
        run.Report.Subtitle = string.Join(", ", run.Get(tools));
        run.Report.Figure(result.Comparison.Overall.Length > 1 ? "Best design" : "Design", result.BestDesign)
            .Figure("Its tip error", $"{result.TipRmsMm:0.00} mm", result.Rooms > 1 ? $"RMS over {result.Rooms} environments" : "RMS")
            .Figure("Poses", $"{result.Poses}", run.Get(noNoise) ? "without noise" : "with the sensors' noise");
        new ComparisonReport(run, result.Comparison).Show();
    }
}

using System.CommandLine;
using Fiducia.Jobs.Tools;

namespace Fiducia.Cli.Tools;

internal sealed class ToolTrackCommand
{
    private readonly Option<string?> toolFile = CommandOptions.File("--tool", "The tool file.");
    private readonly SensorFlags recording = new();

    public ToolTrackCommand() => toolFile.Required = true;

    public Command Create() => Analysis.Create(
            "track", "Fits a tool to its sensors' readings, and gives its tip with a covariance.",
            ("READINGS", $"The sensors' poses, named as in the tool files. {PoseFlags.Formats}"),
            [toolFile, .. recording.All, CommandOptions.Columns()], Run)
        .WithExample("fiducia tool track examples/tools/shaver-readings.csv --tool examples/tools/shaver.json "
            + "--reference examples/tools/cranial-reference.json -o out/track");

    private void Run(AnalysisRun run)
    {
        ToolTrackResult result =
            ToolTrackJob.Run(run.Job, run.Get(toolFile)!, new() { Sensors = recording.Read(run), Columns = run.Columns });
        new TrackReport(result.Tool, result.Tally).Show(run);
    }
}

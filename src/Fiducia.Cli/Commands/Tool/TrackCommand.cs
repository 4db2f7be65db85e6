using System.CommandLine;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

internal sealed class TrackCommand
{
    private readonly Option<string?> toolFile = CommandOptions.File("--tool", "The tool file.");
    private readonly SensorRecording recording = new();

    public TrackCommand() => toolFile.Required = true;

    public Command Create() => Analysis.Create(
            "track", "Fits a tool to its sensors' readings, and gives its tip with a covariance.",
            ("READINGS", $"The sensors' poses, named as in the tool files. {PoseOptions.Formats}"),
            [toolFile, .. recording.All, CommandOptions.Columns()], Run)
        .WithExample("fiducia tool track examples/tools/shaver-readings.csv --tool examples/tools/shaver.json "
            + "--reference examples/tools/cranial-reference.json -o out/track");

    private void Run(Job job)
    {
        ToolDefinition tool = ToolFile.Read(job.Get(toolFile)!);
        bool hasRoll = ToolPrediction.LayoutThatFixesTip(tool).Freedom == Freedom.Full;
        var report = new TrackReport(tool);
        using TableWriter table = job.Output.Table("tip.csv",
        [
            "sample", ColumnNames.Time, .. ColumnNames.Position, .. ColumnNames.Axis, .. hasRoll ? ColumnNames.Quaternion : [],
            .. ColumnNames.Covariance, ColumnNames.Status, .. QualityColumns(""), .. QualityColumns("reference_"),
        ]);
        foreach ((int index, (double? time, ToolEstimate estimate)) in recording.Track(job, job.Input, tool).Index())
        {
            table.Number(index + 1).Number(time).Vector(estimate.Tip).Axis(estimate.Shaft);
            if (hasRoll)
            {
                table.Quaternion(estimate.Freedom == Freedom.Full ? estimate.ToolToReference?.Pose.Rotation : null);
            }

            table.Covariance(estimate.Tip is null ? null : estimate.TipCovariance).Word(estimate.Status);
            WriteQuality(table, estimate.ToolFit);
            WriteQuality(table, estimate.ReferenceFit);
            table.EndRow();
            report.Add(time, estimate);
        }

        report.Write(job);
    }

    private static string[] QualityColumns(string prefix) =>
        [prefix + "sensors_used", prefix + "residual_mm", prefix + "residual_deg", prefix + "reduced_chi2"];

    private static void WriteQuality(TableWriter table, FitQuality? fit) => table
        .Number(fit?.SensorsUsed)
        .Number(fit?.PositionResidual, 4)
        .Number(ToolOptions.Degrees(fit?.AngleResidual), 4)
        .Number(fit?.ReducedChiSquare, 3);
}

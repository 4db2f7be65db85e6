using System.CommandLine;
using Fiducia.Jobs.Tools;

namespace Fiducia.Cli.Tools;

internal sealed class ToolRegisterCommand
{
    private readonly PoseFlags moving = new(), other = new("fixed-");
    private readonly Option<string?> fixedFile =
        CommandOptions.File("--fixed", "The same points in the frame to move to. [default: the ref_ columns]");
    private readonly Option<string?> targetFile =
        CommandOptions.File("--targets", "Points of the fixed frame at which to predict the error.");
    private readonly Option<double?> error = CommandOptions.OptionalNumber(
        "--localisation-error", "The RMS 3-D error of locating a pair, in mm. [default: from the residuals]", min: 1e-4, max: 1e4);

    public Command Create() => Analysis.Create(
            "register", "Finds the rigid transform between paired points, and the error that it leaves at targets.",
            ("POINTS", "The points to move: a table or Slicer markups."),
            [fixedFile, targetFile, error, moving.Columns, other.Columns], Run)
        .WithExample("fiducia tool register examples/tools/landmarks-touched.csv --fixed examples/tools/landmarks-ct.csv "
            + "--targets examples/tools/targets-ct.csv -o out/register");

    private void Run(AnalysisRun run)
    {
        ToolRegisterResult result = ToolRegisterJob.Run(run.Job, new()
        {
            Fixed = run.Get(fixedFile),
            Targets = run.Get(targetFile),
            LocalisationError = run.Get(error),
            Columns = run.Get(moving.Columns),
            FixedColumns = run.Get(other.Columns),
        });
        run.Say($"Residual {result.Registration.Rms:0.00} mm RMS over {result.Pairs.Length} pairs."
            + (result.WorstTargetMm is { } worst ? $" Expect up to {worst:0.00} mm RMS at the targets." : ""));
        RegisterReport.Fill(run.Report, result);
    }
}

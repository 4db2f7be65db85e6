using System.CommandLine;
using Fiducia.Distortion;
using Fiducia.Formats.Text;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

internal static class TrackerCorrectCommand
{
    private enum Frame
    {
        Reference,
        Tracker,
    }

    public static Command Create()
    {
        var poses = new PoseFlags();
        Option<string?> modelFile = CommandOptions.File("--model", "The model.json of tracker fit.");
        modelFile.Required = true;
        Option<Frame> frame = CommandOptions.Choice(
            "--frame", "The frame of the results, if the fit registered the two instruments.", Frame.Reference);
        Option<PoseFormat?> format = TrackerConvertCommand.Export();
        return Analysis.Create(
            "correct", "Takes the distortion out of a tracker's readings.", ("POSES", PoseFlags.Formats),
            [modelFile, poses.Columns, poses.Select, poses.Dof, frame, format], run =>
            {
                TrackerCorrectResult result = TrackerCorrectJob.Run(run.Job, run.Get(modelFile)!, new()
                {
                    Poses = poses.Read(run),
                    KeepTrackerFrame = run.Get(frame) == Frame.Tracker,
                    Export = run.Get(format),
                });
                if (result.IsInReferenceFrame && !run.Has(frame))
                {
                    run.Say("The poses are in the reference instrument's frame. --frame tracker keeps the tracker's.");
                }

                if (!result.IsInReferenceFrame && run.Get(frame) == Frame.Reference)
                {
                    run.NoteUnused("the fit did not register the instruments, so they share one frame", frame);
                }

                Show(run, result.Tally);
            }).WithExample("fiducia tracker correct examples/tracker/check.csv --model examples/tracker/model.json -o out/correct");
    }

    private static void Show(AnalysisRun run, CorrectionTally tally)
    {
        run.Say($"{tally.Corrected} poses moved by {tally.Moved:0.000} mm RMS; about {tally.Expected:0.000} mm of error is left");
        double covered = 100.0 * tally.Count(CorrectionStatus.Ok) / tally.Corrected;
        run.Report.Title = "Corrected poses";
        run.Report.Figure("Covered by the model", $"{covered:0.#} %", $"of {tally.Corrected} poses; {tally.Lost} more are lost")
            .Figure("Moved by", $"{tally.Moved:0.00} mm", "RMS")
            .Figure("Expected error", $"{tally.Expected:0.00} mm", "RMS, after correction");
        if (tally.Score is var (raw, left, inside))
        {
            run.Say($"Against the ref_ columns, {raw:0.000} mm RMS falls to {left:0.000} mm");
            run.Report.Figure(
                "Actual error", $"{left:0.00} mm", $"RMS, from {raw:0.00} mm; {100 * inside:0} % in the 95 % ellipsoid");
        }

        Draw(run.Report, tally.Shown);
    }

    private static void Draw(ReportPage page, IReadOnlyList<CorrectionTally.Point> shown)
    {
        double[] rows = [.. shown.Select(point => (double)point.Row)], sigmas = [.. shown.Select(point => point.Sigma)];
        IEnumerable<object> marked = shown.Where(point => point.Status != CorrectionStatus.Ok).GroupBy(point => point.Status)
            .Select(group => new
            {
                type = "scatter3d",
                mode = "markers",
                name = Spelling.Of(group.Key),
                x = group.Select(point => point.Position.X),
                y = group.Select(point => point.Position.Y),
                z = group.Select(point => point.Position.Z),
                marker = new { size = 5, symbol = "circle-open" },
            });
        page.Chart(
                "Along the recording",
                [TrackerCharts.Dots("correction", rows, [.. shown.Select(point => point.Moved)]),
                    TrackerCharts.Dots("expected error", rows, sigmas)],
                TrackerCharts.Axes("row", "mm"))
            .Chart(
                "Expected error", [TrackerCharts.Cloud([.. shown.Select(point => point.Position)], sigmas, "mm"), .. marked],
                    TrackerCharts.Scene,
                "In the tracker's frame. Rings mark the poses that the model does not cover.");
    }
}

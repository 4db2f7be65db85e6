using System.CommandLine;
using Fiducia.Fluoroscopy;
using Fiducia.Jobs.Fluoroscopy;

namespace Fiducia.Cli.Fluoroscopy;

internal static class XrayTrackCommand
{
    public static Command Create()
    {
        var smooth = CommandOptions.Flag(
            "--smooth", "Uses later frames too. Without it, each row uses only the frames up to its own.");
        return Analysis.Create(
                "track",
                "Follows a catheter's tip through X-ray planes that fire in turn.",
                ("RUN.json", "The catheter, and each plane's images or detections; or its folder."),
                [smooth, CommandOptions.Columns()],
                run => Run(run, run.Get(smooth)))
            .WithExample("fiducia xray track examples/xray/run.json -o out/xray-track");
    }

    private static void Run(AnalysisRun run, bool smooth)
    {
        XrayTrackResult result = XrayTrackJob.Run(run.Job, new() { Smooth = smooth, Columns = run.Columns });
        run.Say($"{result.Frames} frames in {result.Log.Duration:0.0} s: {result.Count(TipStatus.Ok)} ok, "
            + $"{result.Count(TipStatus.Inferred)} inferred, {result.Count(TipStatus.Lost)} lost. "
            + $"The tip's stated error is {result.UncertaintyMm:0.00} mm on average.");
        if (result.Movie is { } movie)
        {
            XrayReport.Fill(run.Report, result.Log, movie, smooth);
        }
    }
}

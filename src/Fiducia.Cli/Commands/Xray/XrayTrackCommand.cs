using System.CommandLine;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Xray;

namespace Fiducia.Cli.Commands;

internal static class XrayTrackCommand
{
    // In millimetres.
    private const double NotableMisalignment = 1;

    private static readonly string[] Columns =
    [
        "time_s", .. ColumnNames.Position, .. ColumnNames.Axis, .. ColumnNames.Covariance, "status",
        "plane", "frame", "uncertainty_deg", "column_px", "row_px", "correlation",
    ];

    public static Command Create()
    {
        var smooth = CommandOptions.Flag(
            "--smooth", "Uses later frames too. Without it, each row uses only the frames up to its own.");
        return Analysis.Create(
                "track",
                "Follows a catheter's tip through X-ray planes that fire in turn.",
                ("RUN.json", "The catheter, and each plane's images or detections; or its folder."),
                [smooth, CommandOptions.Columns()],
                job => Run(job, job.Get(smooth)))
            .WithExample("fiducia xray track examples/xray/run.json -o out/xray-track");
    }

    private static void Run(Job job, bool smooth)
    {
        job.HidesInput = true;
        using var run = new XrayRun(job.InputFileNamed("run.json"), job.TableOptions);
        var tracker = new TipTracker(run.Catheter, run.Planes);
        var log = new TrackLog(run.Readers.Count);
        using (TableWriter table = job.Output.Table("tip.csv", Columns))
        {
            foreach (TipEstimate estimate in smooth ? tracker.Smooth(run.ReadFrames()) : run.ReadFrames().Select(tracker.Track))
            {
                job.Progress("Tracking", run.Readers.Average(reader => reader.Progress));
                Write(table, estimate, log.Add(estimate));
                if (estimate.Sighting is { IsUnmatchedClick: true } && run.Readers[estimate.Plane].Images is not null)
                {
                    job.Warn($"{run.Readers[estimate.Plane].Label}: nothing like the catheter lies at the clicks. " +
                        "They are column, then row, in the first frame.");
                }
            }
        }

        int ok = log.Count(TipStatus.Ok), inferred = log.Count(TipStatus.Inferred), lost = log.Count(TipStatus.Lost);
        if (ok == 0)
        {
            throw new FiduciaException("The catheter was never found in both planes. Check its description, the clicks " +
                "(\"tip_px\"), the geometry and the timing; `fiducia xray inspect` shows what the images hold. " +
                "If metal is bright in them, set \"inverted\".");
        }

        if (ok < log.Frames / 2)
        {
            job.Warn("The catheter was followed for sure in fewer than half of the frames. Check the geometry and the timing.");
        }

        if (log.Misalignment > NotableMisalignment)
        {
            job.Warn($"The two planes' rays pass {log.Misalignment:0.0} mm apart, so the positions may be off by as much; " +
                "the covariance allows for it. Check the geometry, or give calibrated \"projection\" matrices.");
        }

        job.Summarize(new
        {
            frames = log.Frames,
            ok,
            inferred,
            lost,
            losses = log.Losses,
            duration_s = Math.Round(log.Duration, 6),
            smoothed = smooth,
            misalignment_mm = Math.Round(log.Misalignment, 2),
            uncertainty_mm = Math.Round(log.MeanUncertainty, 3),
        });
        job.Say($"{log.Frames} frames in {log.Duration:0.0} s: {ok} ok, {inferred} inferred, {lost} lost. " +
            $"The tip's stated error is {log.MeanUncertainty:0.00} mm on average.");
        if (job.WantsReport)
        {
            XrayReport.Fill(job, run, log, smooth);
        }
    }

    private static void Write(TableWriter table, TipEstimate estimate, int frame) => table
        .Number(estimate.Time).Vector(estimate.Position).Axis(estimate.Axis).Covariance(estimate.Covariance).Word(estimate.Status)
        .Text(PlaneReader.NameOf(estimate.Plane)).Number(frame + 1).Number(estimate.AxisUncertainty * double.RadiansToDegrees(1), 2)
        .Number(estimate.Sighting?.Tip.Column, 2).Number(estimate.Sighting?.Tip.Row, 2)
        .Number(estimate.Sighting?.Match?.Correlation, 3)
        .EndRow();
}

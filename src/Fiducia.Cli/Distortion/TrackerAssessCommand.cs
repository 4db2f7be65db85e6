using System.CommandLine;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

internal static class TrackerAssessCommand
{
    public static Command Create()
    {
        var pairs = new PairFlags();
        var compare = new Option<string[]>("--compare")
        {
            Description = "Another environment's recording, read with the same options and shown side by side. May be repeated.",
            HelpName = "PAIRS",
        };
        Option<string[]?> rigid = CommandOptions.Parsed<string[]?>(
            "--rigid-pair", "With no reference: how the spacing of these two tools on one rigid body varies.", "A,B", text =>
            text.Split(',', StringSplitOptions.TrimEntries) is [_, _] names ? names
                : throw new FiduciaException("Name two tools, as 10,11."));
        return Analysis.Create(
            "assess", "Reports a tracker's errors against a reference.", PairFlags.Input, [.. pairs.All, compare, rigid], run =>
        {
            PairingOptions pairing = pairs.Read(run);
            if (run.Get(rigid) is not [var first, var second])
            {
                Show(run, TrackerAssessJob.Run(run.Job, new() { Pairing = pairing, Compare = run.Get(compare) }));
            }
            else if (pairing.HasOtherReference || pairing.Registers || run.Has(compare))
            {
                throw new UsageException("--rigid-pair takes one recording and no reference.");
            }
            else
            {
                run.NoteUnused("--rigid-pair takes no reference", [pairs.Lag, pairs.Spacing, .. pairs.Reference.All]);
                string path = pairing.MeasuredPath(run.Job.Input);
                RigidPairReport.Show(run, RigidPairJob.Run(run.Job, path, (first, second), pairing.Measured));
            }
        }).WithExample(
            "fiducia tracker assess examples/tracker/freehand.csv --compare examples/tracker/no-metal.csv -o out/assess");
    }

    /// <summary>Tells the user what registration found.</summary>
    public static void Show(AnalysisRun run, Alignment alignment)
    {
        if (alignment.Lag is { } lag)
        {
            run.Say($"The tracker lags the reference by {1000 * lag:0.0} ms");
        }

        if (alignment.SensorOffset is { } offset)
        {
            run.Say($"The sensor lies at {offset} mm on the reference body");
        }
    }

    private static void Show(AnalysisRun run, TrackerAssessResult result)
    {
        Show(run, result.Recordings[0].Alignment);
        foreach (AssessedRecording site in result.Recordings)
        {
            run.Say($"{site.Name}: {site.Pairs} pairs, RMS {site.RmsMm:0.000} mm, 95 % within {site.Percentile95Mm:0.000} mm" +
                (site.RmsDegrees is { } turn ? $"; RMS {turn:0.000}°" : ""));
        }

        if (run.WantsReport)
        {
            AssessReport.Write(run.Report, [.. result.Recordings]);
        }
    }
}

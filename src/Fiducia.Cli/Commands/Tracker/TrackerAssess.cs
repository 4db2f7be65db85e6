using System.CommandLine;
using Fiducia.Distortion;
using Fiducia.Formats.Itk;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

/// <summary>One recording's errors, with how its pairs were made.</summary>
internal sealed record AssessedSite(string Name, PairSet Set, Registration? Registration, Accuracy Accuracy);

internal static class TrackerAssess
{
    public static Command Create()
    {
        var pairs = new PairOptions();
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
            "assess", "Reports a tracker's errors against a reference.", PairOptions.Input, [.. pairs.All, compare, rigid], job =>
        {
            if (job.Get(rigid) is not [var first, var second])
            {
                Write(job, [.. job.Get(compare).Prepend(job.Input).Select(input => Assess(job, pairs, input))]);
            }
            else if (pairs.HasOtherReference(job) || job.Has(pairs.Grid) || job.Has(pairs.Register) || job.Has(compare))
            {
                throw new UsageException("--rigid-pair takes one recording and no reference.");
            }
            else
            {
                RigidPairReport.Write(job, pairs.Measured.ReadAll(job, pairs.MeasuredPath(job, job.Input)), first, second);
            }
        }).WithExample(
            "fiducia tracker assess examples/tracker/freehand.csv --compare examples/tracker/no-metal.csv -o out/assess");
    }

    /// <summary>Tells the user, and summary.json, what registration found.</summary>
    public static void Describe(Job job, Registration? registration, PairSet set)
    {
        job.Summarize(new { lag_s = set.Lag });
        if (set.Lag is { } lag)
        {
            job.Say($"The tracker lags the reference by {1000 * lag:0.0} ms");
        }

        if (registration is null)
        {
            return;
        }

        ItkTransformFile.Write(job.Output.PathFor("ReferenceToTracker.tfm"), registration.ReferenceToTracker);
        job.Summarize(new { reference_to_tracker = registration.ReferenceToTracker });
        if (registration.OffsetSigma is not null)
        {
            Vec3 offset = registration.SensorToBody.Position;
            job.Summarize(new { sensor_offset_mm = offset });
            job.Summarize(new { sensor_to_body = set.Freedom == Freedom.Full ? registration.SensorToBody : (Pose?)null });
            job.Say($"The sensor lies at {offset} mm on the reference body");
        }
        else if (registration.Scope == RegistrationScope.FrameAndOffset)
        {
            job.Warn("The reference body turns too little to tell the sensor's offset from the frame, so no offset is given. " +
                "The errors hold for the rotations that were sampled.");
        }
    }

    private static AssessedSite Assess(Job job, PairOptions options, string input)
    {
        PairSet set = PairReader.Read(job, options, input);
        Registration? registration = job.Get(options.Register) || job.Has(options.Grid)
            ? Registration.Solve(set.Pairs, set.Freedom, set.Solvable)
            : null;
        if (registration is null && set.FramesDiffer())
        {
            job.Warn($"In {input} the tracker and the reference seem to be in different frames, " +
                "which makes these errors meaningless. Add --register.");
        }

        return new AssessedSite(input, set, registration, new Accuracy(registration?.Apply(set.Pairs) ?? set.Pairs, set.Freedom));
    }

    private static void Write(Job job, AssessedSite[] sites)
    {
        Describe(job, sites[0].Registration, sites[0].Set);
        job.Summarize(Figures(sites[0]));
        var others = sites.Skip(1).Select(site => new { input = site.Name, figures = Figures(site) });
        job.Summarize(new { compared = sites.Length > 1 ? others : null });
        foreach (AssessedSite site in sites)
        {
            Accuracy accuracy = site.Accuracy;
            job.Say($"{site.Name}: {accuracy.Pairs.Count} pairs, RMS {accuracy.Position.Size.Rms:0.000} mm, " +
                $"95 % within {accuracy.Position.Size.P95:0.000} mm" +
                (accuracy.Orientation is { } turns ? $"; RMS {turns.Size.Rms:0.000}°" : ""));
        }

        WriteErrors(job, sites[0].Accuracy, sites[0].Set.Freedom);
        if (job.WantsReport)
        {
            AssessReport.Write(job.Report, sites);
        }
    }

    private static object Figures(AssessedSite site) => new
    {
        pairs = site.Accuracy.Pairs.Count,
        dof = (int)site.Set.Freedom,
        rms_mm = site.Accuracy.Position.Size.Rms,
        rms_deg = site.Accuracy.Orientation?.Size.Rms,
        jitter_mm = site.Set.Jitter?.Millimetres,
        jitter_deg = site.Set.Freedom == Freedom.Position ? null : site.Set.Jitter?.Degrees,
        position_mm = site.Accuracy.Position,
        orientation_deg = site.Accuracy.Orientation,
        position_trend_mm = site.Accuracy.PositionTrend,
        orientation_trend_deg = site.Accuracy.OrientationTrend,
        by_direction = site.Accuracy.ByDirection.Select(
            bin => new { axis = bin.Direction, pairs = bin.Pairs, rms_mm = bin.RmsMm, rms_deg = bin.RmsDeg }),
    };

    // It is itself a table of pairs, registered and averaged.
    private static void WriteErrors(Job job, Accuracy accuracy, Freedom freedom)
    {
        using TableWriter table = job.Output.Table("errors.csv",
        [
            .. PoseOutput.Columns(freedom), .. PoseOutput.Columns(freedom, PoseColumns.ReferencePrefix),
            "error_x_mm", "error_y_mm", "error_z_mm", "error_mm", "error_deg", "distance_mm",
        ]);
        foreach ((int row, PosePair pair) in accuracy.Pairs.Index())
        {
            table.PoseCells(pair.Measured, freedom).PoseCells(pair.Reference, freedom).Vector(accuracy.Shifts[row])
                .Number(accuracy.Shifts[row].Length, 4).Number(accuracy.Turns?[row].Length, 4).Number(accuracy.Distances[row], 2)
                .EndRow();
        }
    }
}

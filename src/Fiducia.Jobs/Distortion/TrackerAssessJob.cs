using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary><c>fiducia tracker assess</c>: a tracker's errors against a reference.</summary>
public static class TrackerAssessJob
{
    /// <summary>Writes errors.csv, and ReferenceToTracker.tfm after a registration.</summary>
    /// <param name="pairs">A table with ref_ columns, or the tracker's readings alone.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static TrackerAssessResult Run(
        string pairs, string output, TrackerAssessOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tracker assess", pairs, output, progress, job => Run(job, options ?? new()), cancellation);

    internal static TrackerAssessResult Run(JobContext job, TrackerAssessOptions options)
    {
        AssessedRecording[] sites = [.. options.Compare.Prepend(job.Input).Select(input => Assess(job, options.Pairing, input))];
        sites[0].Alignment.Write(job);
        job.Summarize(Figures(sites[0]));
        var others = sites.Skip(1).Select(site => new { input = site.Name, figures = Figures(site) });
        job.Summarize(new { compared = sites.Length > 1 ? others : null });
        WriteErrors(job, sites[0].Accuracy, sites[0].Set.Freedom);
        return new TrackerAssessResult(sites);
    }

    private static AssessedRecording Assess(JobContext job, PairingOptions options, string input)
    {
        PairSet set = PairReader.Read(job, options, input);
        Registration? registration = options.Registers ? Registration.Solve(set.Pairs, set.Freedom, set.Solvable) : null;
        if (registration is null && set.FramesDiffer())
        {
            job.Warn($"In {input} the tracker and the reference seem to be in different frames, " +
                "which makes these errors meaningless. Add --register.");
        }

        var accuracy = new Accuracy(registration?.Apply(set.Pairs) ?? set.Pairs, set.Freedom);
        return new AssessedRecording(input, new Alignment(set, registration), accuracy);
    }

    private static object Figures(AssessedRecording site) => new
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
    private static void WriteErrors(JobContext job, Accuracy accuracy, Freedom freedom)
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

/// <summary>Choices for <see cref="TrackerAssessJob"/>.</summary>
public sealed record TrackerAssessOptions
{
    /// <summary>How readings find their true poses.</summary>
    public PairingOptions Pairing { get; init; } = new();

    /// <summary>The paths of recordings from other environments, which are paired in the same way.</summary>
    public IReadOnlyList<string> Compare { get; init; } = [];
}

using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary><c>fiducia tracker assess --rigid-pair</c>: how the spacing of two sensors on one rigid body varies.</summary>
public static class RigidPairJob
{
    /// <summary>Writes spacing.csv.</summary>
    /// <param name="poses">A recording of both sensors.</param>
    /// <param name="tools">The sensors' names in it.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Only the columns and the freedom apply.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static RigidPairResult Run(
        string poses, (string First, string Second) tools, string output, PoseSelection? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tracker assess", poses, output, progress, job => Run(job, poses, tools, options ?? new()), cancellation);

    internal static RigidPairResult Run(JobContext job, string path, (string First, string Second) tools, PoseSelection options)
    {
        PoseRecording recording = new PoseSource(job, options).ReadAll(path);
        (PoseTrack first, PoseTrack second) = (recording.Select(tools.First), recording.Select(tools.Second));
        first.RequireSeen();
        second.RequireSeen();
        first.Frames.RequireSameFrame(second.Frames, recording.Source);
        if ((options.Select ?? options.RelativeTo) is not null)
        {
            job.Warn("--select and --relative-to are not used with --rigid-pair, which names its own tools.");
        }

        Dictionary<int, Pose?> others = second.ByFrame();
        (Pose, Pose)[] readings = [.. first.Readings
            .Where(reading => reading.Pose is not null && others.GetValueOrDefault(reading.Frame) is not null)
            .Select(reading => (reading.Pose!.Value, others[reading.Frame]!.Value))];
        if (first == second || readings.Length < 2)
        {
            throw new FiduciaException($"{recording.Source} needs two different tools that are seen together at least twice.");
        }

        var spacing = new SensorSpacing(readings, first.Freedom);
        job.Summarize(new
        {
            pairs = readings.Length,
            spacing_mm = spacing.MedianMm,
            spacing_deviation_mm = spacing.Deviation,
            spacing_trend_mm = spacing.Trend,
            angle_deg = spacing.MedianDeg,
            angle_deviation_deg = spacing.AngleDeviation,
        });
        using TableWriter table = job.Output.Table("spacing.csv", [.. ColumnNames.Position, "spacing_mm", "angle_deg"]);
        for (int row = 0; row < readings.Length; row++)
        {
            table.Vector(spacing.Midpoints[row]).Number(spacing.Spacings[row], 4).Number(spacing.Angles?[row], 4).EndRow();
        }

        return new RigidPairResult(spacing);
    }
}

/// <summary>The spacing of two sensors. That of each reading is in spacing.csv.</summary>
public sealed class RigidPairResult : JobResult
{
    internal RigidPairResult(SensorSpacing spacing) => Spacing = spacing;

    /// <summary>The median spacing.</summary>
    public double SpacingMm => Spacing.MedianMm;

    /// <summary>The RMS deviation from it.</summary>
    public double DeviationMm => Spacing.Deviation.Rms;

    /// <summary>The largest deviation.</summary>
    public double LargestDeviationMm => Spacing.Deviation.Max;

    internal SensorSpacing Spacing { get; }
}

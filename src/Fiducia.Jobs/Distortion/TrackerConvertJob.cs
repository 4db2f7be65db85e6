using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;

namespace Fiducia.Jobs.Distortion;

/// <summary><c>fiducia tracker convert</c>: a pose file as a table, and for PLUS or Slicer.</summary>
public static class TrackerConvertJob
{
    /// <summary>Writes poses.csv.</summary>
    /// <param name="poses">A file of poses, or a folder of them.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static TrackerConvertResult Run(
        string poses, string output, TrackerConvertOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tracker convert", poses, output, progress, job => Run(job, options ?? new()), cancellation);

    internal static TrackerConvertResult Run(JobContext job, TrackerConvertOptions options)
    {
        (long count, long lost) = (0, 0);
        var source = new PoseSource(job, options.Poses);
        IEnumerable<PoseReading> readings =
            options.Poses.RelativeTo is null ? source.StreamSelected(job.Input) : source.Read(job.Input).Readings;
        var rows = readings.Select(reading => (reading, reading.Pose is null));
        PoseExport.WriteAll(job, options.Export, rows, [ColumnNames.Status], (row, isLost) =>
        {
            row.Text(isLost ? "lost" : "ok");
            (count, lost) = (count + 1, lost + (isLost ? 1 : 0));
        });
        job.Summarize(new { readings = count, lost });
        return new TrackerConvertResult(count, lost);
    }
}

/// <summary>Choices for <see cref="TrackerConvertJob"/>.</summary>
public sealed record TrackerConvertOptions
{
    /// <summary>What to take from the file. By default, every tool.</summary>
    public PoseSelection Poses { get; init; } = new();

    /// <summary>Also writes the poses in this format.</summary>
    public PoseFormat? Export { get; init; }
}

/// <summary>How much was converted.</summary>
public sealed class TrackerConvertResult : JobResult
{
    internal TrackerConvertResult(long readings, long lost) => (Readings, Lost) = (readings, lost);

    /// <summary>The rows of poses.csv.</summary>
    public long Readings { get; }

    /// <summary>Those of them that have no pose.</summary>
    public long Lost { get; }
}

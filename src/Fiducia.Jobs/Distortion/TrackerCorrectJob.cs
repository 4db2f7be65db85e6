using Fiducia.Distortion;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary><c>fiducia tracker correct</c>: takes the distortion out of a tracker's readings.</summary>
public static class TrackerCorrectJob
{
    /// <summary>Writes poses.csv.</summary>
    /// <param name="poses">A file of poses, or a folder of them.</param>
    /// <param name="model">The model.json of <see cref="TrackerFitJob"/>.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static TrackerCorrectResult Run(
        string poses, string model, string output, TrackerCorrectOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tracker correct", poses, output, progress, job => Run(job, model, options ?? new()), cancellation);

    internal static TrackerCorrectResult Run(JobContext job, string modelPath, TrackerCorrectOptions options)
    {
        Require.That(options.Poses.RelativeTo is null, "Only poses in the tracker's frame can be corrected. Leave out RelativeTo.");
        DistortionModel model = DistortionModelFile.Read(modelPath);
        Pose trackerToOutput = options.KeepTrackerFrame ? Pose.Identity : model.TrackerToReference;
        var tally = new CorrectionTally();
        var corrector = new PoseCorrector(job, model, trackerToOutput, tally);
        PoseExport.WriteAll(
            job, options.Export, new PoseSource(job, options.Poses).StreamSelected(job.Input).Select(corrector.Correct),
            [.. ColumnNames.Covariance, "uncertainty_deg", ColumnNames.Status], corrector.WriteUncertainty);
        tally.Summarize(job);
        return new TrackerCorrectResult(tally, trackerToOutput != Pose.Identity);
    }
}

/// <summary>Choices for <see cref="TrackerCorrectJob"/>.</summary>
public sealed record TrackerCorrectOptions
{
    /// <summary>What to take from the file. By default, every tool.</summary>
    public PoseSelection Poses { get; init; } = new();

    /// <summary>Gives the poses in the tracker's frame, even if the fit registered it to a reference instrument.</summary>
    public bool KeepTrackerFrame { get; init; }

    /// <summary>Also writes the poses in this format.</summary>
    public PoseFormat? Export { get; init; }
}

/// <summary>The totals of a correction. Every pose is in poses.csv.</summary>
public sealed class TrackerCorrectResult : JobResult
{
    internal TrackerCorrectResult(CorrectionTally tally, bool isInReferenceFrame) =>
        (Tally, IsInReferenceFrame) = (tally, isInReferenceFrame);

    /// <summary>How many readings had a pose to correct.</summary>
    public long Corrected => Tally.Corrected;

    /// <summary>Those of them that the model's samples cover.</summary>
    public long Covered => Tally.Count(CorrectionStatus.Ok);

    /// <summary>The RMS error that the covariances expect.</summary>
    public double UncertaintyMm => Tally.Expected;

    /// <summary>The RMS error that is left against ref_ columns; null without them.</summary>
    public double? RmsErrorMm => Tally.Score?.Left;

    /// <summary>The poses were moved to the reference instrument's frame.</summary>
    public bool IsInReferenceFrame { get; }

    internal CorrectionTally Tally { get; }
}

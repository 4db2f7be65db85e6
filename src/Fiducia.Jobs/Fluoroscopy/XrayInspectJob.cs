using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;
using Fiducia.Formats.Xray;

namespace Fiducia.Jobs.Fluoroscopy;

/// <summary><c>fiducia xray inspect</c>: decodes one plane's images, and tells their geometry and timing.</summary>
public static class XrayInspectJob
{
    private const string Label = "The run";

    /// <summary>Writes frames.csv.</summary>
    /// <param name="images">A DICOM file, or a folder of PNG or JPEG frames.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static XrayInspectResult Run(
        string images, string output,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("xray inspect", images, output, progress, Run, cancellation);

    internal static XrayInspectResult Run(JobContext job)
    {
        job.HidesInput = true;
        using IFrameSource images = PlaneReader.OpenImages(job.Input, Label, job.Warn);
        XrayImage first = images.ReadFirstWhole();
        var dicom = images as DicomImage;
        double[]? times = OrWarn(job, () => PlaneTiming.Offsets(new RunPlane(), dicom?.Attributes, images.Count, Label));
        WriteFrames(job, images, times);
        job.Summarize(
            new { encoding = dicom?.Syntax.Name, frames = images.Count, images.Columns, images.Rows, duration_s = times?[^1] });
        CArm? arm = OrWarn(job, () => new PlaneGeometry(new RunPlane(), images, Label, job.Warn).ArmAt(0));
        if (arm is not null)
        {
            Summarize(job, arm);
        }

        return new XrayInspectResult
        {
            Frames = images.Count,
            Columns = images.Columns,
            Rows = images.Rows,
            Duration = times?[^1],
            Encoding = dicom?.Syntax.Name,
            Arm = arm,
            FirstFramePng = FirstFrame(job, images, first),
        };
    }

    internal static (double Primary, double Secondary) DegreesOf(CArm arm) =>
        (Math.Round(double.RadiansToDegrees(arm.PrimaryAngle), 4), Math.Round(double.RadiansToDegrees(arm.SecondaryAngle), 4));

    private static void WriteFrames(JobContext job, IFrameSource images, double[]? times)
    {
        using var table = job.Output.Table("frames.csv", ["frame", "time_s", "least", "most", "mean"]);
        for (int i = 0; i < images.Count; i++)
        {
            job.Progress("Decoding", (double)i / images.Count);
            ushort[]? samples = images.ReadOrWarn(i, Label, job.Warn)?.Samples.ToArray();
            table.Number(i + 1).Number(times?[i]).Number(samples?.Min()).Number(samples?.Max())
                .Number(samples?.Average(sample => sample)).EndRow();
        }
    }

    private static void Summarize(JobContext job, CArm arm) => job.Summarize(new
    {
        primary_angle_deg = DegreesOf(arm).Primary,
        secondary_angle_deg = DegreesOf(arm).Secondary,
        source_to_detector_mm = arm.SourceToDetector,
        source_to_isocentre_mm = arm.SourceToIsocentre,
        column_spacing_mm = arm.ColumnSpacing,
        row_spacing_mm = arm.RowSpacing,
    });

    private static byte[]? FirstFrame(JobContext job, IFrameSource images, XrayImage first)
    {
        if (XrayPicture.HasBurnedInText(images))
        {
            job.Warn("The images have burned-in text, which may name the patient, so no picture is written.");
            return null;
        }

        return job.WantsPreview
            ? new XrayPicture(first, new Window(0, 0, first.Columns, first.Rows), ImageCodecs.MaxSide).Png(first)
            : null;
    }

    // What tracking would refuse is only a warning here.
    private static T? OrWarn<T>(JobContext job, Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (FiduciaException error)
        {
            job.Warn(error.Message);
            return null;
        }
    }
}

/// <summary>What one plane's images hold.</summary>
public sealed class XrayInspectResult : JobResult
{
    internal XrayInspectResult()
    {
    }

    /// <summary>How many images there are.</summary>
    public int Frames { get; internal init; }

    /// <summary>Their width in pixels.</summary>
    public int Columns { get; internal init; }

    /// <summary>Their height in pixels.</summary>
    public int Rows { get; internal init; }

    /// <summary>Seconds from the first to the last; null if the file has no timing.</summary>
    public double? Duration { get; internal init; }

    /// <summary>The name of the DICOM transfer syntax; null for PNG and JPEG files.</summary>
    public string? Encoding { get; internal init; }

    /// <summary>The geometry of the first frame; null if the file lacks it.</summary>
    public CArm? Arm { get; internal init; }

    internal byte[]? FirstFramePng { get; init; }
}

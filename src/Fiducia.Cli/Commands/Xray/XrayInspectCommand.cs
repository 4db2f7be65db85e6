using System.CommandLine;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;
using Fiducia.Formats.Xray;

namespace Fiducia.Cli.Commands;

internal static class XrayInspectCommand
{
    private const string Label = "The run";

    public static Command Create() => Analysis.Create(
            "inspect",
            "Decodes one plane's images, tells their geometry and timing, and shows the first frame for picking the clicks.",
            ("IMAGES", "A DICOM file, or a folder of PNG or JPEG frames."),
            [],
            Run)
        .WithExample("fiducia xray inspect examples/xray/short.dcm -o out/xray-inspect");

    private static void Run(Job job)
    {
        job.HidesInput = true;
        using IFrameSource images = PlaneReader.OpenImages(job.Input);
        var dicom = images as DicomImage;
        using (var table = job.Output.Table("frames.csv", ["frame", "time_s", "least", "most", "mean"]))
        {
            double[]? times = OrWarn(job, () => PlaneTiming.Offsets(new RunPlane(), dicom?.Attributes, images.Count, Label));
            for (int i = 0; i < images.Count; i++)
            {
                job.Progress("Decoding", (double)i / images.Count);
                ushort[] samples = images.Read(i).Samples.ToArray();
                table.Number(i + 1).Number(times?[i]).Number(samples.Min()).Number(samples.Max())
                    .Number(samples.Average(sample => sample)).EndRow();
            }

            job.Summarize(
                new { encoding = dicom?.Syntax.Name, frames = images.Count, images.Columns, images.Rows, duration_s = times?[^1] });
            string count = times is [_, .., var last] ? $"{images.Count} frames in {last:0.###} s" : $"Frames: {images.Count}";
            job.Say($"{count}; {images.Columns} × {images.Rows} pixels; {dicom?.Syntax.Name ?? "PNG or JPEG"}.");
        }

        job.Report.Title = "X-ray images";
        job.Report.Figure("Frames", $"{images.Count}", $"{images.Columns} × {images.Rows} pixels");
        if (OrWarn(job, () => new PlaneGeometry(new RunPlane(), images, Label, job.Warn).ArmAt(0)) is { } arm)
        {
            Describe(job, arm);
        }

        ShowFirstFrame(job, images);
    }

    private static void Describe(Job job, CArm arm)
    {
        double primary = Math.Round(double.RadiansToDegrees(arm.PrimaryAngle), 4);
        double secondary = Math.Round(double.RadiansToDegrees(arm.SecondaryAngle), 4);
        string angles = $"{(primary < 0 ? "RAO" : "LAO")} {Math.Abs(primary):0.#}°, " +
            $"{(secondary < 0 ? "CAU" : "CRA")} {Math.Abs(secondary):0.#}°";
        string distances = $"{arm.SourceToIsocentre:0.#} mm to the isocentre, {arm.SourceToDetector:0.#} mm to the detector";
        job.Summarize(new
        {
            primary_angle_deg = primary,
            secondary_angle_deg = secondary,
            source_to_detector_mm = arm.SourceToDetector,
            source_to_isocentre_mm = arm.SourceToIsocentre,
            column_spacing_mm = arm.ColumnSpacing,
            row_spacing_mm = arm.RowSpacing,
        });
        job.Say($"{angles}; from the source {distances}; pixels of {arm.ColumnSpacing:0.####} mm.");
        job.Report.Figure("View", angles, distances).Figure("Pixel", $"{arm.ColumnSpacing:0.####} mm", "on the detector");
    }

    private static void ShowFirstFrame(Job job, IFrameSource images)
    {
        if (XrayPicture.HasBurnedInText(images))
        {
            job.Warn("The images have burned-in text, which may name the patient, so no picture is written.");
        }
        else if (job.WantsReport)
        {
            XrayImage first = images.Read(0);
            byte[] png = new XrayPicture(first, new Window(0, 0, first.Columns, first.Rows), ImageCodecs.MaxSide).Png(first);
            job.Report.Script(
                "The first frame", "xray-clicks.js", new { image = "data:image/png;base64," + Convert.ToBase64String(png) },
                "Click the tip's end and then the centre of the next electrode, " +
                    "and copy the line into this plane of the run file.");
        }
    }

    // What tracking would refuse is only a warning here.
    private static T? OrWarn<T>(Job job, Func<T> read)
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

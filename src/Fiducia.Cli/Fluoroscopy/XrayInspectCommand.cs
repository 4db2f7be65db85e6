using System.CommandLine;
using Fiducia.Fluoroscopy;
using Fiducia.Jobs.Fluoroscopy;

namespace Fiducia.Cli.Fluoroscopy;

internal static class XrayInspectCommand
{
    public static Command Create() => Analysis.Create(
            "inspect",
            "Decodes one plane's images, tells their geometry and timing, and shows the first frame for picking the clicks.",
            ("IMAGES", "A DICOM file, or a folder of PNG or JPEG frames."),
            [],
            Run)
        .WithExample("fiducia xray inspect examples/xray/short.dcm -o out/xray-inspect");

    private static void Run(AnalysisRun run)
    {
        XrayInspectResult images = XrayInspectJob.Run(run.Job);
        string count = images is { Frames: > 1, Duration: { } seconds }
            ? $"{images.Frames} frames in {seconds:0.###} s"
            : $"Frames: {images.Frames}";
        run.Say($"{count}; {images.Columns} × {images.Rows} pixels; {images.Encoding ?? "PNG or JPEG"}.");
        run.Report.Title = "X-ray images";
        run.Report.Figure("Frames", $"{images.Frames}", $"{images.Columns} × {images.Rows} pixels");
        if (images.Arm is { } arm)
        {
            Describe(run, arm);
        }

        if (images.FirstFramePng is { } png)
        {
            run.Report.Script(
                "The first frame", "xray-clicks.js", new { image = "data:image/png;base64," + Convert.ToBase64String(png) },
                "Click the tip's end and then the centre of the next electrode, " +
                    "and copy the line into this plane of the run file.");
        }
    }

    private static void Describe(AnalysisRun run, CArm arm)
    {
        (double primary, double secondary) = XrayInspectJob.DegreesOf(arm);
        string angles = $"{(primary < 0 ? "RAO" : "LAO")} {Math.Abs(primary):0.#}°, " +
            $"{(secondary < 0 ? "CAU" : "CRA")} {Math.Abs(secondary):0.#}°";
        string distances = $"{arm.SourceToIsocentre:0.#} mm to the isocentre, {arm.SourceToDetector:0.#} mm to the detector";
        run.Say($"{angles}; from the source {distances}; pixels of {arm.ColumnSpacing:0.####} mm.");
        run.Report.Figure("View", angles, distances).Figure("Pixel", $"{arm.ColumnSpacing:0.####} mm", "on the detector");
    }
}

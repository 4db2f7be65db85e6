using System.CommandLine;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Xray;
using Fiducia.Simulation.Xray;

namespace Fiducia.Cli.Commands;

internal static class XraySimulateCommand
{
    public static Command Create()
    {
        var usual = new XrayPhantomOptions();
        var seed = CommandOptions.Seed();
        var rate = CommandOptions.Number("--rate", "Frames a second, of both planes together.", usual.Rate, 1, 60);
        var seconds = CommandOptions.Number("--duration", "In seconds.", usual.Seconds, 0.1, 120);
        var photons = CommandOptions.Number(
            "--photons", "The dose: X-rays a pixel behind the thinnest tissue.", usual.Photons, 5, 1e6);
        var size = CommandOptions.Integer("--size", "The images' side, in pixels of 0.4 mm.", usual.Size, 128, 1024);
        var detections = CommandOptions.Flag("--detections", "Writes tables of 2-D detections in place of images.");
        return Analysis.CreateSimulator(
                "Renders a biplane run of an ablation catheter, with its truth.",
                [seed, rate, seconds, photons, size, detections],
                job => Run(job, job.Get(detections), new XrayPhantomOptions
                {
                    Seed = job.Get(seed),
                    Rate = job.Get(rate),
                    Seconds = job.Get(seconds),
                    Photons = job.Get(photons),
                    Size = job.Get(size),
                }))
            .WithExample("fiducia xray simulate -o out/xray-run");
    }

    private static void Run(Job job, bool asDetections, XrayPhantomOptions options)
    {
        var phantom = new XrayPhantom(options);
        RunPlane[] planes = [.. phantom.Planes.Select((plane, index) =>
            (asDetections ? WriteDetections(job, phantom, index) : WriteImages(job, phantom, index, options))
            with { Tip = Pair(plane.TipClick), Electrode = Pair(plane.ElectrodeClick) })];
        RunElectrode[] electrodes =
            [.. phantom.Catheter.Electrodes.Select(band => new RunElectrode { FromTip = band.FromTip, Length = band.Length })];
        job.Output.Json("run.json",
            new RunFile { Catheter = new() { Diameter = phantom.Catheter.Diameter, Electrodes = electrodes }, Planes = planes });

        using TableWriter truth = job.Output.Table("truth.csv", ["time_s", .. ColumnNames.Position, .. ColumnNames.Axis]);
        foreach (double time in Enumerable.Range(0, phantom.FrameCount).Select(phantom.TimeOf))
        {
            truth.Number(time).Vector(phantom.Path.Tip(time)).Axis(phantom.Path.Axis(time)).EndRow();
        }

        job.Summarize(new { seed = options.Seed, frames = phantom.FrameCount, rate_hz = options.Rate });
        job.Say($"Simulated {phantom.FrameCount} frames. Next: fiducia xray track {Path.Combine(job.Output.Folder, "run.json")}");
    }

    private static RunPlane WriteImages(Job job, XrayPhantom phantom, int plane, XrayPhantomOptions options)
    {
        string name = $"{(char)('a' + plane)}.dcm";
        int[] frames = Frames(phantom, plane);
        using FileStream file = File.Create(job.Output.PathFor(name));
        DicomWriter.Write(file, phantom.Arms[plane], (phantom.TimeOf(plane), 2 / options.Rate, frames.Length),
            frames.Select(Render), (ulong)options.Seed, plane);
        return new RunPlane { Images = name };

        XrayImage Render(int frame)
        {
            job.Progress("Rendering", (plane + (double)frame / phantom.FrameCount) / 2);
            return phantom.Image(frame).Image!;
        }
    }

    private static RunPlane WriteDetections(Job job, XrayPhantom phantom, int plane)
    {
        string name = $"{(char)('a' + plane)}.csv";
        using TableWriter table = job.Output.Table(name, XrayTables.DetectionColumns);
        foreach (XrayFrame frame in Frames(phantom, plane).Select(phantom.Detections))
        {
            foreach (XrayDetection found in frame.Detections)
            {
                table.Number(frame.Time).Text(found.IsTip ? "tip" : "electrode").Number(found.Position.Column, 1)
                    .Number(found.Position.Row, 1).EndRow();
            }
        }

        CArm arm = phantom.Arms[plane];
        return new RunPlane
        {
            Detections = name,
            PrimaryAngle = Math.Round(double.RadiansToDegrees(arm.PrimaryAngle), 6),
            SecondaryAngle = Math.Round(double.RadiansToDegrees(arm.SecondaryAngle), 6),
            SourceToDetector = arm.SourceToDetector,
            SourceToIsocentre = arm.SourceToIsocentre,
            PixelSpacing = arm.ColumnSpacing,
            Centre = [arm.Centre.Column, arm.Centre.Row],
        };
    }

    private static int[] Frames(XrayPhantom phantom, int plane) =>
        [.. Enumerable.Range(0, phantom.FrameCount).Where(frame => frame % 2 == plane)];

    private static double[]? Pair(Pixel? click) => click is var (column, row) ? [Math.Round(column), Math.Round(row)] : null;
}

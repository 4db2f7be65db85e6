using System.Globalization;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;
using Fiducia.Formats.Json;
using Fiducia.Formats.Xray;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Fluoroscopy;

namespace Fiducia.Tests.Fluoroscopy;

public sealed class XrayCommandTests : IDisposable
{
    private static readonly XrayPhantom Phantom = new(new() { Seconds = 0.8, Size = 256 });

    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_simulated_run_is_tracked_from_its_files_and_smoothing_helps()
    {
        CommandRun.Of("xray", "simulate", "--duration", "2", "--size", "256", "-o", temp["run"]).Succeeds();
        CommandRun.Of("xray", "track", temp["run/run.json"], "-o", temp["causal"]).Succeeds();
        CommandRun.Of("xray", "track", temp["run/run.json"], "--smooth", "--no-report", "-o", temp["smooth"]).Succeeds();

        Assert.StartsWith(
            "time_s,x_mm,y_mm,z_mm,nx,ny,nz,cov_xx,cov_xy,cov_xz,cov_yy,cov_yz,cov_zz,status,", temp.Read("causal/tip.csv"));
        Assert.Equal(Milliseconds("run/truth.csv"), Milliseconds("causal/tip.csv"));
        Assert.InRange(MedianError("causal"), 0, 1.2);
        Assert.InRange(MedianError("smooth"), 0, 0.6 * MedianError("causal"));
        Assert.Equal(30, temp.Read("causal/report.html").Split("\"image\":\"data:image/jpeg").Length - 1);
    }

    [Fact]
    public void Inverted_folders_with_matrices_and_a_distortion_grid_are_tracked()
    {
        // The distortion is a shift of some pixels, which the matrices alone would get wrong.
        const int Last = 255;
        temp.Write("grid.csv", "column_px,row_px,ideal_column_px,ideal_row_px\n" + string.Concat(
            Enumerable.Range(0, 36).Select(i => (X: i % 6 * 51, Y: i / 6 * 51)).Select(p => $"{p.X},{p.Y},{p.X - 9},{p.Y + 6}\n")));
        for (int i = 0; i < Phantom.FrameCount; i++)
        {
            byte[] bright = [.. Phantom.Image(i).Image.Samples.ToArray().Select(sample => (byte)(Last - sample))];
            temp.Write(i % 2 == 0 ? $"0/{i}.png" : $"1/{i}.jpg", i % 2 == 0 ? ImageCodecs.EncodePng(bright, 256, 256)
                : ImageCodecs.EncodeJpeg(bright, 256, 256, 90));
        }

        WriteRun(plane => new RunPlane
        {
            Images = $"{plane}",
            Inverted = true,
            Start = Phantom.TimeOf(plane),
            FrameInterval = Phantom.TimeOf(2),
            Projection = Matrix(Phantom.Arms[plane] with { Centre = Phantom.Arms[plane].Centre + new Pixel(-9, 6) }),
            Distortion = "grid.csv",
        });
        CommandRun.Of("xray", "track", temp["run.json"], "--smooth", "-o", temp["out"]).Succeeds();
        Assert.InRange(MedianError("out"), 0, 0.5);
    }

    [Theory]
    [InlineData("NO")]
    [InlineData("YES")]
    public void No_identity_reaches_any_output(string burnedIn)
    {
        string[] secrets = ["Zzyzx", "4711081", "19470321", "20130917", "Qwghlm"];
        for (int plane = 0; plane < 2; plane++)
        {
            byte[] pixels = [.. Enumerable.Range(0, Phantom.FrameCount / 2)
                .SelectMany(i => Phantom.Image(2 * i + plane).Image.Samples.ToArray()).Select(s => (byte)s)];
            temp.Write($"Zzyzx{plane}.dcm", new DicomBuilder().Image(256, 256, Phantom.FrameCount / 2).Pixels(pixels)
                .Text(0x0010_0010, "PN", "Zzyzx^Test").Text(0x0010_0020, "LO", "4711081").Text(0x0010_0030, "DA", "19470321")
                .Text(0x0008_1050, "PN", "Qwghlm")
                .Text(DicomTag.AcquisitionDate, "20130917").Text(DicomTag.AcquisitionTime, plane == 0 ? "101500" : "101500.066667")
                .Text(DicomTag.FrameTime, "133.3333").Text(DicomTag.BurnedInAnnotation, burnedIn).ToFile());
        }

        WriteRun(plane => new RunPlane { Images = $"Zzyzx{plane}.dcm", Projection = Matrix(Phantom.Arms[plane]) });
        File.Copy(temp["Zzyzx0.dcm"], temp["a.dcm"]);
        CommandRun.Of("xray", "track", temp["run.json"], "-o", temp["out/track"]).Succeeds();
        CommandRun.Of("xray", "inspect", temp["a.dcm"], "-o", temp["out/inspect"]).Succeeds();

        string written = string.Concat(
            Directory.EnumerateFiles(temp["out"], "*", SearchOption.AllDirectories).Select(File.ReadAllText));
        Assert.All(secrets, secret => Assert.DoesNotContain(secret, written));
        Assert.Equal(burnedIn == "NO", written.Contains("\"image\":\"data:", StringComparison.Ordinal));
        Assert.Equal("0", temp.Rows("out/track/tip.csv")[0]["time_s"]);
    }

    [Fact]
    public void A_run_without_the_catheter_gets_a_message_and_no_numbers()
    {
        temp.Write("empty.csv", "time_s,kind,column_px,row_px\n0,,,\n0.1,electrode,5,5\n");
        WriteRun(plane => new RunPlane { Detections = "empty.csv", Projection = Matrix(Phantom.Arms[plane]) });
        CommandRun.Of("xray", "track", temp["run.json"], "-o", temp["out"]).Fails(1, "never found");
        Assert.False(File.Exists(temp["out/tip.csv"]));
    }

    [Fact]
    public void The_first_versions_files_still_open()
    {
        CommandRun.Of("xray", "track", DicomTests.Sample("run.json"), "--no-report", "-o", temp["track"]).Succeeds();
        CommandRun.Of("xray", "inspect", Repository.PathOf("examples", "xray", "short.dcm"), "-o", temp["inspect"]).Succeeds();
        Assert.Equal(6, temp.Rows("track/tip.csv").Count);
        Assert.Equal(750, temp.Json("inspect/summary.json").GetProperty("source_to_isocentre_mm").GetDouble());
    }

    [Fact]
    public void The_manuals_snippet_runs()
    {
        string path = Repository.PathOf("examples", "xray", "run.json");
        var tips = new List<Vec3>();

        using XrayRun run = XrayRun.Open(path);
        var tracker = new TipTracker(run.Catheter, run.Planes);
        foreach (XrayFrame frame in run.ReadFrames())
        {
            if (tracker.Track(frame) is { Status: TipStatus.Ok, Position: { } tip })
            {
                tips.Add(tip);
            }
        }

        Assert.InRange(tips.Count, 30, 60);
    }

    // Each row from the projections of the origin and the three unit points, weighted by their depths.
    private static double[][] Matrix(CArm arm)
    {
        Vec3 Homogeneous(Vec3 point) =>
            (arm.SourceToIsocentre + arm.Axes().Beam.Dot(point)) * new Vec3(
                arm.ToView().Project(point).Column, arm.ToView().Project(point).Row, 1);
        Vec3[] columns = [.. Enumerable.Range(0, 3)
            .Select(k => Homogeneous(Vec3.Unit(k)) - Homogeneous(default)), Homogeneous(default)];
        return [.. Enumerable.Range(0, 3).Select(row => columns.Select(column => column[row]).ToArray())];
    }

    private void WriteRun(Func<int, RunPlane> plane) => JsonFile.Write(temp["run.json"], new RunFile
    {
        Catheter = new()
        {
            Diameter = Phantom.Catheter.Diameter,
            Electrodes = [.. Phantom.Catheter.Bands.Select(b => new RunElectrode { FromTip = b.FromTip, Length = b.Length })]
        },
        Planes = [plane(0), plane(1)],
    });

    private IEnumerable<double> Milliseconds(string table) =>
        temp.Rows(table).Select(row => Math.Round(1000 * double.Parse(row["time_s"], CultureInfo.InvariantCulture)));

    private double MedianError(string folder) => Statistics.Median(temp.Rows($"{folder}/tip.csv").Select(row =>
    {
        double Cell(string name) => row[name] == "" ? 1000 : double.Parse(row[name], CultureInfo.InvariantCulture);
        return new Vec3(Cell("x_mm"), Cell("y_mm"), Cell("z_mm")).DistanceTo(Phantom.Path.Tip(Cell("time_s")));
    }));
}

using System.Globalization;
using System.Text.Json;
using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Tests.Tools;

public class ReferenceDataTests
{
    private const string ScalarLast = "x_mm,y_mm,z_mm,qx,qy,qz,qw";
    private static readonly Vec3 YanivTip = new(-17.7799, 1.1113, -156.865);

    [Theory]
    [InlineData("pivotCalibrationData.txt", "robust", 0.5)]
    [InlineData("pivotCalibrationDataWithOutliers.txt", "robust", 0.5)]
    [InlineData("pivotCalibrationData.txt", "least-squares", 0.01)]
    public void Yanivs_pivots_give_the_stated_tip(string file, string method, double tolerance)
    {
        JsonElement summary = Pivot(Repository.Data("tool", "pivot-yaniv", file), "--columns", ScalarLast, "--method", method);
        Check($"{file}, {method}", YanivTip.DistanceTo(summary.Vector("tip_mm")), tolerance);
    }

    [Fact]
    public void A_folder_of_matrices_gives_the_stated_tip_and_residual()
    {
        JsonElement summary = Pivot(Repository.Data("tool", "pivot-sksurgery", "matrices"), "--method", "least-squares");
        Check("pivot-sksurgery", new Vec3(-14.473, 394.634, -7.407).DistanceTo(summary.Vector("tip_mm")), 0.01);
        Assert.Equal(3.050, summary.GetProperty("rms_mm").GetDouble(), 0.001);
    }

    [Fact]
    public void A_PLUS_recording_gives_the_stylus_tip_in_the_references_frame()
    {
        string file = Directory.GetFiles(Repository.Data("tracker", "plus"), "EightLandmark*").Single();
        var recording = PoseFile.Read(file);
        Pose[] swing =
        [
            .. recording.Select("Stylus").RelativeTo(recording.Select("Reference")).Readings.Take(726..820)
            .Select(r => r.Pose).OfType<Pose>(),
        ];
        Check(
            "PLUS stylus",
            PivotCalibration.Solve(swing, new() { Robust = false }).Tip.DistanceTo(new Vec3(109.405, 6.999, 3.029)),
            0.01);
    }

    [Theory]
    [InlineData("a", 0.05)]
    [InlineData("b", 0.5)]
    [InlineData("c", 0.05)]
    [InlineData("d", 0.05)]
    [InlineData("e", 0.5)]
    [InlineData("f", 0.5)]
    public void The_Johns_Hopkins_navigation_sets_give_the_stated_tips(string set, double tolerance)
    {
        // The calibration body has 8 markers on the base, 8 optical ones and 27 magnetic ones; the probe has 6.
        Vec3[] body = Points("calbody");
        PosePair[] pairs = [.. Points("calreadings").Chunk(43).SelectMany(frame =>
        {
            Pose bodyToBase = Register(body[..8], frame[..8]).Inverse() * Register(body[8..16], frame[8..16]);
            return body[16..].Zip(
                frame[16..], (marker, read) => new PosePair(new(read, default), new(bodyToBase * marker, default)));
        })];
        DistortionModel model =
            DistortionModel.Fit(pairs, Freedom.Position, cancellation: TestContext.Current.CancellationToken).Model;

        ToolDefinition probe = Bodies.Of(
            [
                .. Points("empivot")[..6].Select(
                    (point, i) => Bodies.Marker($"{i}", model.Correct(new(point, default)).Pose.Position)),
            ]);
        var tracker = new ToolTracker(probe, new() { Distortion = model });
        Vec3 tip = PivotCalibration.Solve(Frames("empivot")).Tip;
        Pose baseToScan = Register([.. Frames("em-fiducialss").Select(frame => frame * tip)], Points("ct-fiducials"));
        Check(
            $"PA2 {set}",
            Frames("EM-nav").Zip(Points("output2"), (frame, stated) => (baseToScan * frame * tip).DistanceTo(stated)).Max(),
            tolerance);

        Pose[] Frames(string name) =>
            [
                .. Points(name).Chunk(6).Select(
                    frame => tracker.Track([.. frame.Select(point => new Pose(point, default))]).ToolToReference.Value.Pose),
            ];

        Vec3[] Points(string name) => [.. File.ReadLines(Repository.Data("tool", "jhu-cis", "pa2", $"pa2-debug-{set}-{name}.txt")).Skip(1)
            .Select(line => Vec3.From([.. line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))]))];

        static Pose Register(Vec3[] from, Vec3[] to) => PointRegistration.Solve(from, to).MovingToFixed.Pose;
    }

    private static void Check(string what, double millimetres, double tolerance)
    {
        TestContext.Current.TestOutputHelper.WriteLine($"{what}: {millimetres:0.0000} mm");
        Assert.InRange(millimetres, 0, tolerance);
    }

    private static JsonElement Pivot(params string[] arguments)
    {
        using var temp = new TempFolder();
        return temp.RunTool(["pivot", .. arguments]);
    }
}

using System.Text.Json;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;
using static Fiducia.Tests.Tools.ToolRuns;

namespace Fiducia.Tests.Tools;

public sealed class DesignCommandTests : IDisposable
{
    private static readonly string Shaver = Sample("shaver.json"), Cranial = Sample("cranial-reference.json");
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Predict_and_simulate_agree_on_one_pose()
    {
        string[] pose = [Sample("endoscope.json"), "--reference", Cranial, "--at", "20,-200,40", "--angles", "30,60,0"];
        JsonElement predicted = temp.RunTool(["predict", .. pose]);
        Assert.Equal(
            predicted.Number("tip_rms_mm"), temp.RunTool(["simulate", .. pose, "--repeats", "8000"]).Number("tip_rms_mm"), 0.02);

        // Two unit masses 75 mm out, and two axes of 133.7 mm, both across x.
        JsonElement weakest = predicted.GetProperty("reference").GetProperty("inertia")[2];
        Assert.Equal(2 * 75 * 75 + Math.Pow(new SensorAccuracy().OrientationWeight, 2), weakest.Number("moment_mm2"), 0.01);
    }

    [Fact]
    public void Simulate_compares_each_tool_and_reference_in_each_environment()
    {
        DistortionModelFile.Write(temp["theatre.json"], Rooms.Metal.Model);
        temp.RunTool("simulate", Shaver, Sample("pointer.json"),
            "--reference", Cranial, "--reference", Sample("references/four-sensors.json"),
            "--model", temp["theatre.json"], "--undistorted", "--thin-plate", "--no-noise", "--reach", "25,25,0", "--turn", "45");
        var rows = temp.Rows("out/designs.csv");
        Assert.Equal(8, rows.DistinctBy(row => row["design"]).Count());
        Assert.Equal(16 * 9, temp.Rows("out/places.csv").Count);
        Assert.All(rows, row => Assert.Equal(row["environment"] == "theatre", row.Number("tip_rms_mm") > 0.01));
        temp.TryTool("simulate", Shaver, "--model", temp["theatre.json"], "--reference-at", "0,0,500").Fails(1, "not measured");
    }

    [Fact]
    public void Simulate_takes_its_poses_from_a_file()
    {
        temp.RunTool(
            "simulate", Sample("dynamic-reference.rom"), "--reference", Cranial,
            "--poses", Sample("pose-pairs.txt"), "--repeats", "1", "--each-pose");
        Assert.Equal(
            [new(0, 40, 20), new(-30, 30, 0), new Vec3(10, 60, -30)], temp.Rows("out/errors.csv").Select(row => row.Position()));
        temp.TryTool("simulate", Shaver, "--poses", Sample("pose-pairs.txt"), "--reach", "5").Fails(2, "--reach");
        temp.TryTool("simulate", Shaver, "--reach", "1000", "--step", "0.001").Fails(1, "limit");
    }

    [Fact]
    public void A_name_that_looks_like_markup_stays_text()
    {
        ToolFile.Write(temp["odd.json"], Bodies.Headband with { Name = "=<script>x</script>" });
        temp.RunTool("simulate", temp["odd.json"], temp["odd.json"], "--reach", "25");
        Assert.DoesNotContain("<script>x", temp.Read("out/report.html"));
        Assert.Contains("'=<script>x</script> (2)", temp.Read("out/designs.csv"));
    }

    [Fact]
    public void Optimize_writes_a_tool_within_its_regions_that_beats_the_start()
    {
        JsonElement summary = temp.RunTool(
            "optimize", Sample("endoscope-design.json"), "--generations", "15", "--training-poses", "20", "--checking-poses", "4000");
        IReadOnlyList<ToolSensor> sensors = ToolFile.Read(temp["out/tool.json"]).Sensors;
        Near.Equal(Vec3.UnitZ, sensors[0].Axis, 1e-6);
        Assert.Equal(2.5, sensors[0].Position.Cross(Vec3.UnitZ).Length, 1e-5);
        Assert.InRange(sensors[1].Position.Z, -170, -80);
        Assert.InRange(summary.Number("tip_rms_mm"), 0, summary.Number("start_tip_rms_mm"));
    }

    [Fact]
    public void The_manuals_snippet_runs()
    {
        var random = new SeededRandom(1);
        var held = new Pose(new Vec3(0, 60, 0), Rotation.Identity);
        (string shaverPath, string headbandPath) = (Shaver, Cranial);

        ToolDefinition shaver = ToolFile.Read(shaverPath);
        ToolDefinition headband = ToolFile.Read(headbandPath);
        ToolPrediction expected = ToolPrediction.For(shaver, headband, held);

        Pose?[] shaverReadings = random.Read(shaver, held), headbandReadings = random.Read(headband, Pose.Identity);
        var tracker = new ToolTracker(shaver, new ToolTrackerOptions { Reference = headband });
        ToolEstimate now = tracker.Track(shaverReadings, headbandReadings);

        Near.Equal(held.Position, now.Tip.Value, expected.Bound);
        Assert.Equal(expected.Rms, Math.Sqrt(now.TipCovariance.Trace), 0.01);
    }
}

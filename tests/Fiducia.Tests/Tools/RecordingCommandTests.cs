using System.Text.Json;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;
using static Fiducia.Tests.Tools.ToolRuns;

namespace Fiducia.Tests.Tools;

public sealed class RecordingCommandTests : IDisposable
{
    private static readonly string[] Shaver = ["--tool", Sample("shaver.json"), "--reference", Sample("cranial-reference.json")];
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Track_follows_the_example_and_marks_its_gaps()
    {
        temp.RunTool(["track", Sample("shaver-readings.csv"), .. Shaver]);
        var rows = temp.Rows("out/tip.csv");
        Assert.Equal(
            [("ok", 54), ("roll-undetermined", 4), ("reference-lost", 2)],
            rows.CountBy(row => row["status"]).Select(count => (count.Key, count.Value)));
        Assert.All(rows.Where(row => row["status"] != "ok"), row => Assert.Equal("", row["x_mm"] + row["qw"] + row["cov_xx"]));
        double error = Statistics.Rms(rows.Where(row => row["status"] == "ok").Select(row =>
            row.Number("time_s") is var t
                ? row.Position().DistanceTo(new Vec3(30 * Math.Cos(t), 40 + 8 * t, 30 * Math.Sin(t)))
                : 0));
        Assert.Equal(temp.Json("out/summary.json").Number("tip_uncertainty_mm"), error, 0.12);
    }

    [Fact]
    public void Track_joins_readings_within_a_window_and_says_when_it_should()
    {
        string staggered = temp.Write(
            "late.csv",
            string.Join('\n', File.ReadLines(Sample("shaver-readings.csv")).Select(line => line.Replace(",right", "04,right"))));
        temp.TryTool(["track", staggered, .. Shaver]).Fails(1, "--window");
        Assert.Equal(54, temp.RunTool(["track", staggered, .. Shaver, "--window", "0.01"]).Number("samples_with_tip"));
    }

    [Theory]
    [InlineData("time_s,sensor,x_mm,y_mm,z_mm,nx,ny,nz\n0,stylus,1,2,3,0,0,1\n", "stylus")]
    [InlineData("time_s,sensor,x_mm,y_mm,z_mm\n0,shaver-tip,1,2,3\n", "positions only")]
    [InlineData(
        "time_s,sensor,x_mm,y_mm,z_mm,nx,ny,nz\n0,left,1,2,3,0,0,1\n1,left,1,2,3,0,0,1\n0,right,1,2,3,0,0,1\n",
        "Sort the rows")]
    public void Track_names_what_is_wrong_with_a_recording(string recording, string cause) =>
        temp.TryTool(["track", temp.Write("in.csv", recording), .. Shaver]).Fails(1, cause);

    [Fact]
    public void Pivot_finds_the_examples_tip_and_shaft_and_leaves_out_the_slip()
    {
        JsonElement summary = temp.RunTool("pivot", Sample("pivot.csv"), "--spin", Sample("spin.csv"));
        Near.Equal(new Vec3(12, -5, 160), summary.Vector("tip_mm"), 3 * summary.Number("tip_uncertainty_mm"));
        Near.Equal(new Vec3(40, -90, -300), summary.Vector("pivot_mm"), 0.2);
        Near.Equal(new Vec3(0, 0.1, 1).Normalized(), summary.Vector("shaft"), 0.002);
        Assert.Equal(
            Enumerable.Range(61, 10),
            temp.Rows("out/residuals.csv").Where(row => row["status"] == "outlier").Select(row => (int)row.Number("sample")));
    }

    [Theory]
    [InlineData("shaver.json", 5)]
    [InlineData("pointer.json", 0)]
    public void Pivot_from_sensors_writes_the_tool_with_its_true_tip(string example, double aside)
    {
        ToolDefinition tool = ToolFile.Read(Sample(example)) with { Tip = new Vec3(aside, 0, 60) };
        var random = new SeededRandom(2);
        using (var table = TableWriter.Create(temp["swing.csv"], ["sensor", .. PoseOutput.Columns(Freedom.Axis)]))
        {
            for (int i = 0; i < 400; i++)
            {
                var turn = Rotation.FromRotationVector(random.GaussianVector(0.4));
                Pose?[] readings = random.Read(tool, new Pose(-(turn * tool.Tip), turn));
                foreach ((ToolSensor sensor, Pose? reading) in tool.Sensors.Zip(readings))
                {
                    table.Text(sensor.Name).PoseCells(reading, Freedom.Axis).EndRow();
                }
            }
        }

        temp.RunTool("pivot", temp["swing.csv"], "--tool", Sample(example));
        Near.Equal(tool.Tip, ToolFile.Read(temp["out/tool.json"]).Tip, 0.2);
    }

    [Fact]
    public void Pivot_refuses_an_empty_recording_and_a_spin_with_advice()
    {
        temp.TryTool("pivot", temp.Write("header.csv", "x_mm,y_mm,z_mm,qw,qx,qy,qz\n")).Fails(1, "no poses", "swing the handle");
        temp.TryTool("pivot", temp.Write("empty.csv", "")).Fails(1, "empty", "swing the handle");
        temp.TryTool("pivot", Sample("spin.csv")).Fails(1, "one axis only", "swing the handle");
        temp.TryTool("pivot", Sample("pivot.csv"), "--thin-plate").Fails(2, "needs --tool");
    }

    [Fact]
    public void Register_pairs_by_label_and_writes_a_transform_that_reads_back()
    {
        string[] lines = File.ReadAllLines(Sample("landmarks-ct.csv"));
        string shuffled = temp.Write("ct.csv", string.Join('\n', [lines[1], .. lines[2..].Reverse(), "=1+1,0,0,0\n"]));
        JsonElement summary =
            temp.RunTool("register", Sample("landmarks-touched.csv"), "--fixed", shuffled, "--targets", Sample("targets-ct.csv"));
        Assert.Contains("=1+1", summary.Warnings());
        Pose truth = new Pose(new(10, -20, 5), Rotation.FromRotationVector(new(0.1, -0.2, 0.5))).Inverse();
        Pose found = PoseFile.Read(temp["out/MovingToFixed.tfm"]).Select(null).Poses().Single();
        Near.Equal(summary.GetProperty("moving_to_fixed").Vector("position_mm"), found.Position, 1e-5);
        Assert.All(
            temp.Rows("out/targets.csv"),
            row => Near.Equal(row.Position(), found * (truth.Inverse() * row.Position()), 3 * row.Number("rms_mm")));
    }

    [Theory]
    [InlineData("0,0,0\n-90,0,0\n0,80,0\n0,0,70\n-60,60,60\n-20,90,40\n", "mirror")]
    [InlineData("0,0,0\n90,0,0\n0,80,0\n0,0,70\n60,60,69\n20,90,40\n", "Without point '5'")]
    public void Register_warns_of_a_mirror_and_of_a_wrong_point(string moving, string warning)
    {
        string points = temp.Write("fixed.csv", "0,0,0\n90,0,0\n0,80,0\n0,0,70\n60,60,60\n20,90,40\n");
        Assert.Contains(
            warning,
            temp.RunTool("register", temp.Write("moving.csv", moving), "--fixed", points, "--localisation-error", "1").Warnings());
    }
}

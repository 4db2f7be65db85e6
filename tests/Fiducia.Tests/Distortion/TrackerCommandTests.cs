using System.Globalization;
using System.Text;
using System.Text.Json;
using Fiducia.Distortion;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;
using Fiducia.Simulation.Distortion;

namespace Fiducia.Tests.Distortion;

public sealed class TrackerCommandTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void The_manuals_snippet_runs()
    {
        PosePair[] pairs = new TrackerPhantom(1).Freehand(300);
        (string path, Pose reading) = (temp["model.json"], pairs[0].Measured);

#pragma warning disable xUnit1051 // The snippet is the manual's, word for word.
        DistortionFit fit = DistortionModel.Fit(pairs, Freedom.Axis);
#pragma warning restore xUnit1051
        DistortionModelFile.Write(path, fit.Model);

        DistortionModel model = DistortionModelFile.Read(path);
        CorrectedPose corrected = model.Correct(reading);
        bool covered = corrected.Status == CorrectionStatus.Ok;
        double expectedErrorMm = Math.Sqrt(corrected.Estimate.PositionCovariance.Trace);
        Pose readingAgain = model.Distort(corrected.Pose);

        Assert.True(covered);
        Near.Equal(pairs[0].Reference.Position, corrected.Pose.Position, 3 * expectedErrorMm);
        Near.Equal(reading, readingAgain, 1e-3, 1e-5);
    }

    [Fact]
    public void Correct_keeps_rows_in_order_and_marks_lost_and_distant_ones()
    {
        string poses = temp.Write(
            "in.csv", "label,x_mm,y_mm,z_mm,qw,qx,qy,qz\n=1+1,10,20,-270,1,0,0,0\nb,,,,,,,\n<script>,900,0,-270,1,0,0,0\n");
        Run("correct", poses, "--model", Example("model.json"), "--export", "mrk-json");
        List<Dictionary<string, string>> rows = temp.Rows("out/poses.csv");
        Assert.Equal(["ok", "lost", "outside-region"], rows.Select(row => row["status"]));
        Assert.Equal(("", ""), (rows[1]["x_mm"], rows[1]["cov_xx"]));
        Assert.Contains("'=1+1", temp.Read("out/poses.csv"));
        Pose expected = DistortionModelFile.Read(Example("model.json")).Correct(new Pose(new Vec3(10, 20, -270), default)).Pose;
        Near.Equal(expected, PoseFile.Stream(temp["out/poses.csv"]).First().Pose!.Value, 1e-4, 1e-6);
        Near.Equal(expected.Position, PoseFile.Stream(temp["out/poses.mrk.json"]).First().Pose!.Value.Position, 1e-5);
    }

    [Fact]
    public void The_example_model_corrects_the_example_readings()
    {
        JsonElement summary = Run("correct", Example("check.csv"), "--model", Example("model.json"));
        Assert.InRange(Number(summary, "corrected_mm"), 0, 0.3 * Number(summary, "raw_mm"));
    }

    [Fact]
    public void A_simulated_sweep_gives_back_its_lag_frame_and_offset()
    {
        CommandRun.Of("tracker", "simulate", "--rows", "1000", "--metal", "0", "-o", temp["sim"]).Succeeds();
        JsonElement truth = temp.Json("sim/summary.json");
        JsonElement found = Run(
            "assess", temp["sim/sweep-tracker.csv"], "--select", "A", "--reference", temp["sim/sweep-reference.csv"], "--register");
        Assert.Equal(Number(truth, "lag_s"), Number(found, "lag_s"), 5e-4);
        Near.Equal(Vector(truth.GetProperty("sensor_to_body"), "position_mm"), Vector(found, "sensor_offset_mm"), 0.2);
        Vec3 frame = Vector(truth.GetProperty("reference_to_tracker"), "position_mm");
        Near.Equal(frame, PoseFile.Stream(temp["out/ReferenceToTracker.tfm"]).Single().Pose!.Value.Position, 1);
        Assert.Equal(50, Number(Run("assess", temp["sim/sweep-tracker.csv"], "--rigid-pair", "A,B"), "spacing_mm"), 0.05);
    }

    [Fact]
    public void Repeats_are_averaged_and_environments_compared()
    {
        string pairs =
            temp.Write("p.csv", "x_mm,y_mm,z_mm,ref_x_mm,ref_y_mm,ref_z_mm\n103,0,1,100,0,0\n103,0,-1,100,0,0\n200,4,0,200,0,0\n");
        JsonElement summary = Run("assess", pairs, "--compare", Example("no-metal.csv"));
        Assert.Equal(2, Number(summary, "pairs"));
        Assert.Equal(Math.Sqrt(12.5), Number(summary, "rms_mm"), 1e-9);
        Assert.Equal(Math.Sqrt(2), Number(summary, "jitter_mm"), 1e-9);
        Assert.InRange(Number(summary.GetProperty("compared")[0].GetProperty("figures"), "rms_mm"), 0.05, 0.3);
    }

    [Fact]
    public void Files_are_matched_by_number_so_a_missing_one_shifts_nothing()
    {
        Array.ForEach([1, 2, 10], n => temp.Write($"run/em_{n}.csv", $"x_mm,y_mm,z_mm\n{100 * n},1,0\n"));
        Array.ForEach([2, 3, 10], n => temp.Write($"run/ot_{n:000}.csv", $"x_mm,y_mm,z_mm\n{100 * n},0,0\n"));
        JsonElement summary = Run("assess", temp["run"], "--measured", "em_*", "--reference", "ot_*");
        Assert.Equal((2, 1), (Number(summary, "pairs"), Number(summary, "rms_mm")));
    }

    [Fact]
    public void A_grid_gives_a_model_whose_displacement_field_leads_to_the_readings()
    {
        var phantom = new TrackerPhantom(1, Freedom.Position);
        IEnumerable<Vec3> readings = KnownGrid.Places("5x4x3", new Vec3(60, 60, 60))
            .Select(p => phantom.Read(new Pose(TrackerPhantom.Centre + p, default)).Position);
        string points = temp.Write("grid.txt", string.Join('\n', readings.Select(p => PoseNumbers.FormatList(p.ToArray()))));
        JsonElement summary = Run("fit", points, "--grid", "5x4x3", "--spacing", "60");
        Assert.InRange(Number(summary, "held_out_mm"), 0, 0.6 * Number(summary, "raw_mm"));

        byte[] file = File.ReadAllBytes(temp["out/correction.nrrd"]);
        int start = file.AsSpan().IndexOf("\n\n"u8) + 2;
        string[] header = Encoding.ASCII.GetString(file, 0, start).Split('\n');
        (double[] sizes, Vec3 origin, double step) =
            (Field("sizes:"), Vec3.From(Field("space origin:")), Field("space directions: none")[0]);
        Assert.Equal(start + 4 * sizes.Aggregate((a, b) => a * b), file.Length);
        int node = 5 + (int)sizes[1] * (9 + (int)sizes[2] * 13);
        Vec3 lps = origin + step * new Vec3(5, 9, 13), ras = new(-lps.X, -lps.Y, lps.Z);
        Vec3 moved = lps +
            Vec3.From([.. Enumerable.Range(0, 3).Select(k => BitConverter.ToSingle(file, start + 4 * (3 * node + k)))]);
        Near.Equal(ras, DistortionModelFile.Read(temp["out/model.json"])
            .Correct(new Pose(new Vec3(-moved.X, -moved.Y, moved.Z), default)).Pose.Position, 1e-3);

        double[] Field(string key) => [.. header.Single(line => line.StartsWith(key, StringComparison.Ordinal))[key.Length..]
            .Split([' ', ',', '(', ')'], StringSplitOptions.RemoveEmptyEntries)
            .Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
    }

    [Fact]
    public void Mistakes_are_named_and_leave_no_files()
    {
        string positions = temp.Write("positions.csv", "x_mm,y_mm,z_mm\n1,2,-300\n");
        Try("correct", positions, "--model", Example("model.json")).Fails(1, "positions only", "nx,ny,nz");
        Try("fit", positions).Fails(1, "no true poses", "--reference");
        Try("assess", positions, "--grid", "5x5", "--spacing", "10").Fails(1, "has 1 poses", "has 25");
        Try("assess", positions, "--grid", "5x5").Fails(2, "--spacing");
        Try("fit", positions, "--kind", "smooth", "--directions", "14").Fails(2, "blended");
        Try("assess", Example("sweep-tracker.csv"), "--reference", Example("sweep-reference.csv")).Fails(1, "'A', 'B'", "--select");
        Assert.False(File.Exists(temp["out/poses.csv"]));
        Assert.Contains("--register", Try("assess", Example("sweep-tracker.csv"), "--select", "a", "--reference",
            Example("sweep-reference.csv")).Succeeds().Error);
    }

    internal static double Number(JsonElement parent, string key) => parent.GetProperty(key).GetDouble();

    internal static Vec3 Vector(JsonElement parent, string key) =>
        Vec3.From([.. parent.GetProperty(key).EnumerateArray().Select(x => x.GetDouble())]);

    internal static JsonElement Run(TempFolder temp, string output, params string[] arguments)
    {
        CommandRun.Of(["tracker", .. arguments, "-o", temp[output]]).Succeeds();
        return temp.Json($"{output}/summary.json");
    }

    private static string Example(string name) => Repository.PathOf("examples", "tracker", name);

    private CommandRun Try(params string[] arguments) => CommandRun.Of(["tracker", .. arguments, "-o", temp["out"]]);

    private JsonElement Run(params string[] arguments) => Run(temp, "out", arguments);
}

using System.Globalization;
using System.Text.Json.Nodes;
using Fiducia.Geometry;

namespace Fiducia.Tests.Magnetometers;

public class ArrayCommandTests
{
    [Theory]
    [InlineData("amplitudes")]
    [InlineData("sequential")]
    [InlineData("multiplexed")]
    public void A_simulated_helmet_with_faults_is_located(string drive)
    {
        using var temp = new TempFolder();
        CommandRun.Of("array", "simulate", "--sensors", "12", "--drive", drive, "--faults", "-o", temp["in"]).Succeeds();

        CommandRun.Of("array", "locate", temp["in/array.json"], "--no-report", "-o", temp["out"]).Succeeds();

        var (found, truth) = (temp.Rows("out/sensors.csv").ConvertAll(Position), temp.Rows("in/truth.csv").ConvertAll(Position));
        Pose fit = RigidFit.Points([.. found], [.. truth]);
        Assert.All(found.Zip(truth), pair => Near.Equal(pair.Second, fit * pair.First, 0.05));
        Assert.Equal(("", "degraded"), (temp.Rows("out/sensors.csv")[1]["gain_x"], temp.Rows("out/sensors.csv")[1]["status"]));
        Assert.Equal(
            ["dead", "flipped", "swapped", "swapped", "saturated"],
            temp.Json("out/summary.json").GetProperty("faults").EnumerateArray()
                .Select(fault => fault.GetProperty("kind").GetString()));
    }

    [Fact]
    public void The_positions_that_are_written_suit_MNE_and_serve_as_a_design()
    {
        using var temp = new TempFolder();
        string example = Repository.PathOf("examples", "array", "array.json");
        CommandRun.Of("array", "locate", example, "-o", temp["first"]).Succeeds();
        var file = JsonNode.Parse(File.ReadAllText(example)).AsObject();
        file.Remove("sensors");
        file.Remove("axes");
        (file["positions"], file["amplitudes"]) = ("first/positions.tsv", Repository.PathOf("examples", "array", "amplitudes.csv"));

        CommandRun.Of("array", "locate", temp.Write("array.json", file.ToJsonString()), "--no-report", "-o", temp["second"])
            .Succeeds();

        // MNE splits on tabs alone, looks the columns up by these names, and converts every cell to a number.
        string[][] rows = [.. temp.Read("first/positions.tsv").TrimEnd('\n').Split('\n').Select(line => line.Split('\t'))];
        Assert.Equal(["name", "Px", "Py", "Pz", "Ox", "Oy", "Oz"], rows[0]);
        Assert.Equal(("S001-X", 37), (rows[1][0], rows.Length));
        Assert.All(rows[1..], row => Assert.Equal(1, Vec3.From(Array.ConvertAll(row[4..], Parse)).Length, 1e-6));
        Assert.All(temp.Rows("first/sensors.csv").Zip(temp.Rows("second/sensors.csv")), pair =>
            Near.Equal(Position(pair.First), Position(pair.Second), 1e-3));
        Assert.Contains("Residuals by pair", temp.Read("first/report.html"));
    }

    [Fact]
    public void The_moving_example_is_tracked()
    {
        using var temp = new TempFolder();

        CommandRun.Of("array", "track", Repository.PathOf("examples", "array", "moving", "array.json"), "-o", temp["out"]).Succeeds();

        var truth = temp.Rows(Repository.PathOf("examples", "array", "moving", "truth.csv"));
        Assert.Equal(truth.Select(row => (row["time_s"], row["sensor"])), temp.Rows("out/track.csv")
            .Select(row => (row["time_s"], row["sensor"])));
        AssertFollows(truth, temp.Rows("out/track.csv"));
        Assert.InRange(temp.Json("out/summary.json").GetProperty("largest_shift_mm").GetDouble(), 1.8, 2.6);
    }

    [Fact]
    public void A_raw_recording_is_tracked_with_a_coil_on_the_head()
    {
        using var temp = new TempFolder();
        CommandRun.Of("array", "simulate", "--sensors", "8", "--external", "3", "--head-coils", "1",
            "--drive", "multiplexed", "--sweeps", "2", "-o", temp["in"]).Succeeds();

        CommandRun.Of("array", "track", temp["in/array.json"], "--window", "1", "--no-report", "-o", temp["out"]).Succeeds();

        Assert.Equal(["H1", "H1"], temp.Rows("out/coils.csv").Select(row => row["source"]));
        AssertFollows(temp.Rows("in/truth.csv"), temp.Rows("out/track.csv"));
    }

    [Fact]
    public void The_truth_is_scored_and_changes_no_result()
    {
        using var temp = new TempFolder();
        string example = Repository.PathOf("examples", "array");
        var rows = temp.Rows(Path.Combine(example, "truth.csv"))
            .ConvertAll(row => (Name: row["sensor"], Position: Position(row)));
        Vec3 centre = Vec3.Mean([.. rows.Select(row => row.Position)]);
        string larger = temp.Write("larger.csv", "sensor,x_mm,y_mm,z_mm\n" + string.Concat(rows.Select(row =>
            FormattableString.Invariant($"{row.Name},{1.1 * row.Position.X},{1.1 * row.Position.Y},{1.1 * row.Position.Z}\n"))));

        CommandRun.Of("array", "locate", example, "--truth", "truth.csv", "-o", temp["true"]).Succeeds();
        CommandRun.Of("array", "locate", example, "--truth", larger, "--no-report", "-o", temp["wrong"]).Succeeds();
        CommandRun.Of("array", "locate", example, "--truth", temp.Write("other.csv", "sensor,x_mm,y_mm,z_mm\nQ,1,2,3\n"),
            "-o", temp["other"]).Succeeds();

        Assert.InRange(temp.Json("true/summary.json").GetProperty("rms_mm").GetDouble(), 0.0005, 0.005);
        Assert.Equal(
            0.1 * Fiducia.Numerics.Statistics.Rms(rows.Select(row => row.Position.DistanceTo(centre))),
            temp.Json("wrong/summary.json").GetProperty("rms_mm").GetDouble(),
            0.01);
        Assert.Equal(temp.Read("true/sensors.csv"), temp.Read("wrong/sensors.csv"));
        Assert.Contains("Error against the truth", temp.Read("true/report.html"));
        Assert.Contains("no error is reported", temp.Read("other/summary.json"));
        CommandRun.Of("array", "locate", example, "--truth", "absent.csv", "-o", temp["out"])
            .Fails(1, "absent.csv does not exist");
    }

    [Fact]
    public void Head_coils_are_located_and_tracked_without_a_schedule_and_the_found_one_can_be_named()
    {
        using var temp = new TempFolder();
        CommandRun.Of(
            "array", "simulate", "--fixed-sensors", "--head-coils", "3", "--drive", "multiplexed", "-o", temp["in"]).Succeeds();
        var file = JsonNode.Parse(temp.Read("in/array.json")).AsObject();
        file.Remove("schedule");
        temp.Write("in/array.json", file.ToJsonString());

        CommandRun.Of("array", "locate", temp["in"], "--truth", "truth-coils.csv", "-o", temp["found"]).Succeeds();
        file["schedule"] = temp["found/found-schedule.csv"];
        CommandRun.Of("array", "track", temp.Write("in/named.json", file.ToJsonString()), "-o", temp["tracked"]).Succeeds();

        Assert.InRange(temp.Json("found/summary.json").GetProperty("rms_mm").GetDouble(), 0, 0.5);
        Assert.Equal(["ok", "ok"], temp.Rows("tracked/head.csv").Select(row => row["status"]));
        Assert.False(File.Exists(temp["tracked/track.csv"]));
    }

    [Theory]
    [InlineData(1, "ok")]
    [InlineData(1.2, "doubtful")]
    public void Locating_digitised_coils_gives_the_heads_pose(double stretch, string status)
    {
        using var temp = new TempFolder();
        CommandRun.Of("array", "simulate", "--fixed-sensors", "--head-coils", "3", "-o", temp["in"]).Succeeds();
        var file = JsonNode.Parse(temp.Read("in/array.json"));
        var shift = new Vec3(4, -6, 20);
        foreach ((JsonNode source, var truth) in file["sources"].AsArray().Zip(temp.Rows("in/truth-coils.csv")))
        {
            Vec3 digitised = stretch * (Position(truth) - shift);
            source["headPosition"] = new JsonArray(digitised.X, digitised.Y, digitised.Z);
        }

        temp.Write("in/array.json", file.ToJsonString());

        var run = CommandRun.Of("array", "locate", temp["in"], "-o", temp["out"]).Succeeds();

        var head = Assert.Single(temp.Rows("out/head.csv"));
        Assert.Equal(("", status), (head["time_s"], head["status"]));
        Assert.Equal(status != "ok", run.Error.Contains("not to be trusted", StringComparison.Ordinal));
        Assert.Equal(status == "ok", Position(head).DistanceTo(shift) < 0.5);
    }

    [Fact]
    public void What_cannot_work_is_refused_and_writes_nothing()
    {
        using var temp = new TempFolder();
        string example = Repository.PathOf("examples", "array", "array.json");
        CommandRun.Of("array", "simulate", "--sensors", "3", "--axes", "1", "-o", temp["in"]).Succeeds();

        CommandRun.Of("array", "locate", temp["in/array.json"], "-o", temp["out"]).Fails(1, "determine no sensor's pose");
        CommandRun.Of("array", "locate", example, "--method", "pairwise", "--fit-axes", "-o", temp["out"])
            .Fails(2, "needs the joint method");
        CommandRun.Of("array", "track", example, "-o", temp["out"]).Fails(1, "time_s");
        Assert.False(Directory.Exists(temp["out"]));
    }

    // Over the second half, which the first sweep is no part of.
    private static void AssertFollows(List<Dictionary<string, string>> truth, List<Dictionary<string, string>> track)
    {
        var errors = track.Zip(truth).Skip(track.Count / 2).Where(pair => pair.First["status"] == "ok").Select(pair =>
        {
            double[] c = Array.ConvertAll(Fiducia.Formats.Tables.ColumnNames.Covariance, column => Parse(pair.First[column]));
            Vec3 error = Position(pair.First) - Position(pair.Second);
            return (error.Length, Squared: new Mat3(new(c[0], c[1], c[2]), new(c[1], c[3], c[4]), new(c[2], c[4], c[5]))
                .MahalanobisSquared(error));
        }).ToList();
        Assert.InRange(errors.Average(error => error.Length), 0, 0.3);
        Assert.InRange(errors.Average(error => error.Squared), 1, 4.5);
    }

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static Vec3 Position(Dictionary<string, string> row) => new(Parse(row["x_mm"]), Parse(row["y_mm"]), Parse(row["z_mm"]));
}

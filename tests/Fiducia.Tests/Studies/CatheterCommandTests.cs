using System.Globalization;
using System.Text.Json;

namespace Fiducia.Tests.Studies;

public sealed class CatheterCommandTests(CatheterCommandTests.Study study) : IClassFixture<CatheterCommandTests.Study>, IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void The_example_runs_as_it_is()
    {
        using var folder = new TempFolder();
        string example = Repository.PathOf("examples", "catheter");
        CommandRun.Of("catheter", "locate", example, "--truth", "truth.csv.gz", "--no-report", "-o", folder.Root).Succeeds();

        var summary = folder.Json("summary.json");
        Assert.InRange(summary.GetProperty("located").GetDouble(), 0.95, 1);
        Assert.InRange(summary.GetProperty("rms_mm").GetDouble(), 0, 0.5);
    }

    [Fact]
    public void Simulate_writes_the_faults_that_were_asked_for()
    {
        JsonElement fault = Assert.Single(study.Folder.Json("truth-events.json").EnumerateArray());

        Assert.Equal("""{"kind": "sensor-lost", "start_s": 31, "end_s": 33, "subject": "abl.s"}""", fault.GetRawText());
        Assert.DoesNotContain(
            study.Folder.Rows("magnetic.csv.gz"), row => row["sensor"] == "abl.s" && Number(row["time_s"]) is > 31.1 and < 33);
    }

    [Theory]
    [InlineData("--fault", "sensor-lost", 2, "KIND:START")]
    [InlineData("--fault", "fire:3", 2, "'patient-moved'")]
    [InlineData("--fault", "sensor-lost:3-4:nobody", 1, "abl.s")]
    [InlineData("--preset", "big", 2, "'basket'")]
    public void Simulate_refuses_what_it_cannot_make(string flag, string value, int exitCode, string message) =>
        CommandRun.Of("catheter", "simulate", flag, value, "-o", temp["out"]).Fails(exitCode, message);

    [Fact]
    public void Locate_writes_every_electrode_and_beats_affine_registration()
    {
        Locate("out", "--truth", "truth.csv.gz").Succeeds();

        var rows = temp.Rows("out/electrodes.csv");
        JsonElement summary = temp.Json("out/summary.json");
        Assert.StartsWith(
            "time_s,electrode,x_mm,y_mm,z_mm,cov_xx,cov_xy,cov_xz,cov_yy,cov_yz,cov_zz,status\n", temp.Read("out/electrodes.csv"));
        Assert.Equal(study.Folder.Rows("impedance.csv.gz").Select(Key), rows.Select(Key));
        Assert.All(rows,
            row => Assert.Equal(row["status"] is "ok" or "inferred" or "approximate", row["x_mm"] != "" && row["cov_xx"] != ""));
        var scored = rows.Where(row => row["x_mm"] != "" && Number(row["time_s"]) >= Number(rows[0]["time_s"]) + 30);
        Assert.Equal(RmsError(scored), summary.GetProperty("rms_mm").GetDouble(), 0.001);
        Assert.True(summary.GetProperty("rms_mm").GetDouble() < summary.GetProperty("affine_rms_mm").GetDouble());
        Assert.Contains(temp.Rows("out/events.csv"), row => row["kind"] == "sensor-lost" && row["subject"] == "abl.s");
        Assert.Contains("data-view=\"field-view\"", temp.Read("out/report.html"));
    }

    [Fact]
    public void The_latency_is_reported_and_a_stated_one_that_disagrees_is_warned_of()
    {
        string stated = study.Folder.Write(
            "stated.json", study.Folder.Read("study.json").Replace("\"drives\"", "\"magneticLatency_s\": 0.05, \"drives\""));
        var run = CommandRun.Of("catheter", "locate", stated, "--no-report", "-o", temp["out"]).Succeeds();

        Assert.Equal(0, Figure("out", "magnetic_latency_s"), 0.005);
        Assert.Contains("Correct 'magneticLatency_s'", run.Error);
        Assert.DoesNotContain("latency", Locate("plain", "--no-report").Succeeds().Error);
    }

    [Fact]
    public void The_truth_changes_no_result()
    {
        Locate("with", "--truth", study.Folder["truth.csv.gz"], "--no-report").Succeeds();
        Locate("without", "--no-report").Succeeds();

        Assert.Equal(temp.Read("with/electrodes.csv"), temp.Read("without/electrodes.csv"));
        Assert.False(temp.Json("without/summary.json").TryGetProperty("rms_mm", out _));
    }

    [Fact]
    public void Smoothing_gives_the_same_rows_with_a_smaller_error()
    {
        Locate("causal", "--no-report").Succeeds();
        Locate("smooth", "--no-report", "--smooth").Succeeds();

        var rows = temp.Rows("causal/electrodes.csv").Zip(temp.Rows("smooth/electrodes.csv")).ToList();
        var common = rows.FindAll(row => row.First["x_mm"] != "" && row.Second["x_mm"] != "");
        Assert.Equal(study.Folder.Rows("impedance.csv.gz").Select(Key), rows.Select(row => Key(row.Second)));
        Assert.True(RmsError(common.Select(row => row.Second)) < RmsError(common.Select(row => row.First)));
        var late = common.FindAll(row => Number(row.First["time_s"]) >= 30);
        Assert.True(RmsError(late.Select(row => row.Second)) < RmsError(late.Select(row => row.First)));
    }

    [Fact]
    public void A_saved_field_locates_a_catheter_that_has_no_sensor()
    {
        Locate("mapped", "--no-report").Succeeds();
        string field = temp["mapped/field.json"];

        CommandRun.Of("catheter", "locate", study.WithoutSensors, "--field", field, "--truth", "truth.csv.gz", "-o", temp["again"])
            .Succeeds();

        Assert.InRange(Figure("again", "located"), 0.95, 1);
        Assert.InRange(Figure("again", "rms_mm"), 0, 1.5);
        Locate("mapped", "--field", field).Fails(1, "is an input");
        Locate("other", "--field", field, "--order", "2").Fails(2, "keeps its order");
    }

    [Fact]
    public void The_baseline_takes_none_of_the_filters_options()
    {
        Locate("out", "--method", "affine", "--order", "3").Fails(2, "--order");
        Locate("out", "--method", "affine", "--no-report").Succeeds();

        Assert.Equal("affine", temp.Json("out/summary.json").GetProperty("method").GetString());
    }

    [Fact]
    public void A_study_too_short_to_learn_from_gets_a_message() =>
        CommandRun.Of("catheter", "locate", Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "study"), "--method",
            "affine", "-o", temp["out"])
            .Fails(1, "No electrode could be located");

    [Fact]
    public void A_study_with_no_sensor_and_no_field_is_refused() =>
        CommandRun.Of("catheter", "locate", study.WithoutSensors, "-o", temp["out"]).Fails(1, "magnetic sensor", "field");

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private static (string, string) Key(Dictionary<string, string> row) => (row["time_s"], row["electrode"]);

    private double Figure(string folder, string key) => temp.Json($"{folder}/summary.json").GetProperty(key).GetDouble();

    private CommandRun Locate(string folder, params string[] flags) =>
        CommandRun.Of(["catheter", "locate", study.Folder["study.json"], "-o", temp[folder], .. flags]);

    private double RmsError(IEnumerable<Dictionary<string, string>> rows) => Math.Sqrt(rows
        .Join(study.Folder.Rows("truth.csv.gz"), Key, Key, (found, truth) =>
            "xyz".Sum(axis => Math.Pow(Number(found[$"{axis}_mm"]) - Number(truth[$"{axis}_mm"]), 2)))
        .Average());

    /// <summary>One small study for all these tests, with unequal rates, jitter, gaps and a fault.</summary>
    public sealed class Study : IDisposable
    {
        public Study()
        {
            const string Flags =
                "--preset basic --duration 38 --cell-size 12 --impedance-rate 40 --magnetic-rate 30 --jitter 0.3 --drop 0.01";
            CommandRun.Of(
                ["catheter", "simulate", .. Flags.Split(' '), "--fault", "sensor-lost:31-33:abl.s", "-o", Folder.Root]).Succeeds();
            var json = System.Text.Json.Nodes.JsonNode.Parse(Folder.Read("study.json"));
            json["catheters"].AsArray().RemoveAt(0);
            WithoutSensors = Folder.Write("deca-only.json", json.ToJsonString());
        }

        internal TempFolder Folder { get; } = new();

        internal string WithoutSensors { get; }

        public void Dispose() => Folder.Dispose();
    }
}

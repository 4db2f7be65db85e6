using System.Globalization;
using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;

namespace Fiducia.Tests.HeartRate;

public sealed class HeartCommandTests : IDisposable
{
    private static readonly string Example = Repository.PathOf("examples", "heart", "monitor.hea");

    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData("monitor")]
    [InlineData("monitor.dat")]
    [InlineData("monitor.atr")]
    [InlineData("truth.csv")]
    public void A_simulated_record_gives_back_its_beats(string input)
    {
        CommandRun.Of("heart", "simulate", "--clean", "--duration", "30", "--rhythm", "fibrillation", "-o", temp["sim"]).Succeeds();
        Rate(temp[$"sim/{input}"]).Succeeds();
        Assert.Equal(Times("sim/truth.csv"), Times("out/beats.csv"), (a, b) => Math.Abs(a - b) < 0.005);
        Assert.Equal(Enumerable.Range(0, 30), Times("out/rate.csv").Select(time => (int)time));
    }

    [Theory]
    [InlineData("beats")]
    [InlineData("innovation")]
    public void The_example_has_rates_only_where_the_status_is_ok(string method)
    {
        Rate(Example, "--method", method).Succeeds();
        var rows = temp.Rows("out/rate.csv");
        Assert.All(rows, row => Assert.Equal(row["status"] == "ok", row["rate_bpm"] != "" && row["smoothed_bpm"] != ""));
        Assert.All(rows, row => Assert.Equal(row["status"] == "ok", row["rate_sd_bpm"] != "" && row["smoothed_sd_bpm"] != ""));
        Assert.Contains(rows, row => row["status"] == "artefact");
        Assert.Equal(0.35, temp.Json("out/summary.json").GetProperty("channels")[2].GetProperty("delay_s").GetDouble(), 0.02);
    }

    [Fact]
    public void Channels_are_chosen_by_name_or_number_and_their_names_stay_text()
    {
        var (_, samples) = HeartRun.Record(new HeartScenario { Duration = 20 }, HeartRun.Ecg);
        string table = temp.Write("t.csv", "=1+1,</script><b>\n"
            + string.Concat(samples.Select(value => FormattableString.Invariant($"{value},0\n"))));
        Rate(table, "--rate", "250").Fails(1, "no channel that is named like", "--channels");
        Rate(table, "--rate", "250", "--channels", "lead9").Fails(1, "has no channel 'lead9'");
        Rate(table, "--rate", "250", "--channels", "1=eeg").Fails(2, "'eeg' is not one of");
        CommandRun.Of("heart", "rate", table, "--rate", "250", "--channels", "1=ecg,2=pleth", "-o", temp["out"]).Succeeds();
        Assert.Equal(24, Times("out/beats.csv").Length, 1.0);
        Assert.Contains(",'=1+1,", temp.Read("out/channels.csv"), StringComparison.Ordinal);
        Assert.DoesNotContain("</script><b>", temp.Read("out/report.html"), StringComparison.Ordinal);
    }

    [Fact]
    public void Unusable_channels_are_named_and_do_not_block_the_rest()
    {
        File.Copy(Path.ChangeExtension(Example, ".dat"), temp["monitor.dat"]);
        string[] lines = File.ReadAllLines(Example);
        Rate(temp.Write("r.hea",
            string.Join('\n', ["r 5 250", .. lines[1..], "f.dat 516 1 8 0 0 0 0 II", "gone.dat 16 1 8 0 0 0 0 V"]))).Succeeds();
        Assert.Matches("'II' cannot be used: it is compressed with FLAC(?s).*gone.dat is missing",
            temp.Json("out/summary.json").GetProperty("warnings").ToString());
    }

    [Fact]
    public void A_wrong_unit_is_warned_of_and_can_be_ignored()
    {
        File.Copy(Path.ChangeExtension(Example, ".dat"), temp["monitor.dat"]);
        string header = temp.Write("r.hea", File.ReadAllText(Example).Replace("1000/mV", "1000/uV", StringComparison.Ordinal));
        Rate(header, "--channels", "ecg").Succeeds();
        Assert.Contains("--ignore-units", temp.Read("out/summary.json"), StringComparison.Ordinal);
        Rate(header, "--channels", "ecg", "--ignore-units").Succeeds();
        Assert.InRange(Times("out/beats.csv").Length, 100, 150);
    }

    [Fact]
    public void Rates_outside_the_stated_range_are_warned_of()
    {
        var (_, samples) = HeartRun.Record(new HeartScenario { Rate = 100 }, HeartRun.Ecg);
        string table = temp.Write("t.csv", "ECG\n" + string.Concat(samples.Select(value => FormattableString.Invariant($"{value}\n"))));
        Assert.Contains("too fast to count", Warnings("--rate", "1250"), StringComparison.Ordinal);
        Assert.Equal("too-fast", temp.Rows("out/rate.csv")[5]["status"]);
        Assert.Equal("[]", Warnings("--rate", "1250", "--bpm-range", "300,800"));
        Assert.Equal(500, temp.Json("out/summary.json").GetProperty("mean_bpm").GetDouble(), 10.0);
        Assert.Contains("outside the range of 120 to 220", Warnings("--rate", "250", "--bpm-range", "120,220"), StringComparison.Ordinal);
        Assert.Equal(100, temp.Json("out/summary.json").GetProperty("mean_bpm").GetDouble(), 2.0);
        Rate(table, "--rate", "100", "--bpm-range", "300,800").Fails(1, "beats need 150 to");
        Rate(table, "--bpm-range", "800,300").Fails(2, "the lowest and then the highest");

        string Warnings(params string[] options)
        {
            Rate([table, .. options]).Succeeds();
            return temp.Json("out/summary.json").GetProperty("warnings").ToString();
        }
    }

    [Fact]
    public void The_summary_counts_the_provisional_results_that_were_revised()
    {
        CommandRun.Of("heart", "simulate", "--clean", "--rhythm", "sinus", "-o", temp["sim"]).Succeeds();
        Rate(temp["sim/monitor.hea"]).Succeeds();
        Assert.Equal((0, 0, 0), (Count("beats_withdrawn"), Count("rates_withdrawn"), Count("rates_revised")));
        Assert.Equal(Times("out/beats.csv").Length, Count("beats") + Count("beats_added_later"));
        Rate(Example).Succeeds();
        Assert.InRange(Count("beats_withdrawn"), 1, 30);
        Assert.InRange(Count("rates_revised"), 1, 40);

        int Count(string key) => temp.Json("out/summary.json").GetProperty("provisional").GetProperty(key).GetInt32();
    }

    [Fact]
    public void The_snippet_in_the_manual_works()
    {
        var scenario = new HeartScenario { Duration = 20 };
        double[] ecg = HeartRun.Record(scenario, HeartRun.Ecg).Samples, pleth = HeartRun.Record(scenario, HeartRun.Pleth).Samples;

        var estimator = new HeartRateEstimator(
        [
            new HeartChannel { Name = "II", Kind = HeartChannelKind.Ecg, SampleRate = 250 },
            new HeartChannel { Name = "finger", Kind = HeartChannelKind.Pleth, SampleRate = 100 },
        ]);
        var rates = new List<HeartRateSample>();
        estimator.RateFound += rates.Add;
        var prompt = new List<Heartbeat>();
        estimator.ProvisionalBeatFound += prompt.Add;
        estimator.Push(0, ecg);
        estimator.Push(1, pleth);
        double? phase = estimator.PhaseAt(20);
        estimator.Finish();

        Assert.NotNull(phase);
        Assert.InRange(prompt[^1].Time, 18.8, 20);
        Assert.Equal(72, rates[10].SmoothedRate!.Value, 3.0);
    }

    private CommandRun Rate(params string[] arguments) =>
        CommandRun.Of(["heart", "rate", .. arguments, "-o", temp["out"], "--no-report"]);

    private double[] Times(string table) =>
        [.. temp.Rows(table).Select(row => double.Parse(row["time_s"], CultureInfo.InvariantCulture))];
}

using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class FusionTests
{
    private static readonly HeartScenario Sinus = new();

    [Theory]
    [InlineData("Ectopic", 80)]
    [InlineData("Bigeminy", 90)]
    [InlineData("Fibrillation", 120)]
    public void An_irregular_rhythm_seen_on_all_channels_is_kept(string rhythm, double rate)
    {
        var run = Of(new HeartScenario { Rhythm = Enum.Parse<HeartRhythm>(rhythm), Rate = rate }, Pleth, Ecg, Pressure);
        run.FindsEveryBeat();
        run.HasStatus(HeartRateStatus.Ok, 2, 58);
        Assert.InRange(run.RateErrors().Average(), 0, 0.5);
    }

    [Fact]
    public void A_pause_has_its_rate_and_an_asystole_has_none()
    {
        var run = Of(Sinus with { Pauses = [(15, 17), (35, 45)] }, Ecg, Pleth);
        run.FindsEveryBeat();
        Assert.InRange(run.Rates[16].Rate!.Value, 16, 30);
        run.HasStatus(HeartRateStatus.NoBeats, 35, 44);
    }

    [Theory]
    [InlineData(0, "Motion")]
    [InlineData(0, "Flat")]
    [InlineData(0, "Gap")]
    [InlineData(1, "Motion")]
    [InlineData(1, "Flat")]
    public void A_fault_on_one_channel_is_bridged_by_the_other(int spoilt, string fault)
    {
        HeartSensor[] sensors = [Ecg, Pleth];
        sensors[spoilt] = sensors[spoilt] with { Faults = [new(Enum.Parse<HeartFaultKind>(fault), 20, 40)] };
        var run = Of(Sinus, sensors);
        run.FindsEveryBeat(tolerance: 0.05);
        run.HasStatus(HeartRateStatus.Ok, 2, 58);
        Assert.InRange(run.Rates[23..38].Average(sample => sample.Channels[spoilt].Weight), 0, 0.2);
        Assert.InRange(run.RateErrors().Average(), 0, 0.5);
    }

    [Fact]
    public void A_weak_pulse_behind_a_noisy_ecg_is_not_reported_as_a_pause()
    {
        var run = Of(
            Sinus with { Rhythm = HeartRhythm.Ectopic }, Ecg with { Faults = [new(HeartFaultKind.Motion, 20, 40)] }, Pressure);
        Assert.InRange(run.RateErrors().Max(), 0, 5);
    }

    [Fact]
    public void Leads_that_come_off_quietly_do_not_silence_the_pulse()
    {
        var off = Sinus with { Pauses = [(20, 60)] };
        var run = Of(Sinus, [Record(off, Ecg), Record(off, Ecg, seed: 1), Record(Sinus, Pleth)]);
        run.FindsEveryBeat();
        run.HasStatus(HeartRateStatus.Ok, 24, 58);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Spikes_on_one_lead_are_dropped(int second)
    {
        var (channel, samples) = Record(Sinus, Ecg);
        foreach (double beat in TrueBeats(Sinus).Where((_, i) => i % 17 == 16))
        {
            samples.AsSpan((int)((beat + 0.45) * 250), 8).Fill(-2);
        }

        Of(Sinus, [(channel, samples), Record(Sinus, second == 0 ? Pleth : Ecg, seed: 1)]).FindsEveryBeat();
    }

    [Fact]
    public void Motion_on_every_channel_is_an_artefact()
    {
        HeartFault[] motion = [new(HeartFaultKind.Motion, 20, 40)];
        var run = Of(Sinus, Ecg with { Faults = motion }, Pleth with { Faults = motion });
        run.HasStatus(HeartRateStatus.Artefact, 22, 38);
        run.FindsEveryBeat(from: 42);
    }

    [Theory]
    [InlineData(36)]
    [InlineData(110)]
    public void A_clean_pulse_that_disagrees_with_a_clean_ecg_is_ignored(double pulseRate) =>
        Of(Sinus, [Record(Sinus, Ecg), Record(Sinus with { Rate = pulseRate }, Pleth)]).FindsEveryBeat();

    [Theory]
    [InlineData(0.05, 70)]
    [InlineData(0.45, 70)]
    [InlineData(0.9, 70)]
    [InlineData(0.6, 140)]
    public void The_pulse_delay_is_learnt(double delay, double rate)
    {
        var run = Of(new HeartScenario { Rhythm = HeartRhythm.Ectopic, Rate = rate }, Pleth with { PulseDelay = delay }, Ecg);
        Assert.Equal(delay, run.Estimator.DelayOf(0), 0.02);
        Assert.Equal(0, run.Estimator.DelayOf(1));
    }

    [Fact]
    public void Beat_times_are_fused_without_the_extra_and_missed_beats_of_one_channel()
    {
        double[] truth = TrueBeats(Sinus with { Rhythm = HeartRhythm.Ectopic, Pauses = [(50, 52)] });
        var first = truth.Where((_, i) => i != 20).Append(truth[30] + 0.3).Select(time => (Channel: 0, Time: time));
        var second = truth.Where((_, i) => i != 40).Append(truth[50] + 0.3).Select(time => (Channel: 1, Time: time + 0.3));
        var run = OfBeatTimes([.. first, .. second], HeartChannelKind.Ecg, HeartChannelKind.Pleth);
        run.Truth = truth;
        run.FindsEveryBeat();
    }

    [Fact]
    public void A_stray_row_does_not_silence_a_list_of_beats()
    {
        double[] beats = [.. Enumerable.Range(0, 12).Select(i => 0.5 + 0.8 * i)];
        var run = OfBeatTimes([.. beats.Select((time, i) => (i == 0 ? 0 : 1, time))], HeartChannelKind.Ecg, HeartChannelKind.Ecg);
        Assert.Equal(beats, run.Beats, (expected, actual) => Math.Abs(expected - actual) < 1e-9);
    }

    [Fact]
    public void A_lone_list_of_beats_comes_back_as_it_is()
    {
        double[] beats = [0, 0.8, 1.6, 2.4, 3.2, 4, 4.8, 5.6, 6.4, 7.2, 7.45, 8, 8.8, 12, 30, 45, 45.8];
        var run = OfBeatTimes([.. beats.Select(time => (0, time))], HeartChannelKind.Pleth);
        Assert.Equal(beats, run.Beats);
        run.HasStatus(HeartRateStatus.Ok, 0, 11);
        run.HasStatus(HeartRateStatus.NoBeats, 13, 44);
    }

    private static HeartRun OfBeatTimes((int Channel, double Time)[] beats, params HeartChannelKind[] kinds)
    {
        var run = new HeartRun([.. kinds.Select(kind => new HeartChannel { Name = "x", Kind = kind, SampleRate = null })]);
        foreach (var (channel, time) in beats.OrderBy(beat => beat.Time))
        {
            run.Estimator.PushBeat(channel, time);
        }

        run.Estimator.Finish();
        return run;
    }
}

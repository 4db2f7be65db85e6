using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class ProvisionalTests
{
    private readonly List<(Heartbeat Beat, double Wait)> beats = [];
    private readonly List<(HeartRateSample Sample, double Wait)> rates = [];

    [Theory]
    [InlineData("Sinus", 72)]
    [InlineData("Ectopic", 90)]
    [InlineData("Fibrillation", 130)]
    [InlineData("Ventricular", 170)]
    public void A_beat_comes_within_four_tenths_of_a_second_and_a_rate_within_one(string rhythm, double rate)
    {
        var scenario = new HeartScenario { Rhythm = Enum.Parse<HeartRhythm>(rhythm), Rate = rate };
        Play(scenario, 0.02, Ecg, Pleth).FindsEveryBeat(from: 5);
        Assert.All(beats, each => Assert.InRange(each.Wait, 0, 0.4));
        Assert.All(rates, each => Assert.InRange(each.Wait, 0, 1));
        Assert.Equal(Enumerable.Range(0, 59), rates.Take(59).Select(each => (int)each.Sample.Time));
        Assert.All(rates[6..], each => Assert.True(each.Sample is { IsProvisional: true, Status: HeartRateStatus.Ok }));
        Assert.All(beats, each => Assert.True(each.Beat.IsProvisional));
    }

    [Fact]
    public void Without_a_lead_a_beat_comes_within_four_tenths_of_its_upstroke()
    {
        Play(new HeartScenario(), 0.02, Pleth).FindsEveryBeat(from: 6, delay: Pleth.PulseDelay - 0.3, tolerance: 0.04);
        Assert.All(beats, each => Assert.InRange(each.Wait - 0.3, 0, 0.4));
    }

    [Fact]
    public void The_rate_falls_as_a_pause_lasts_and_then_ends()
    {
        var run = Play(new HeartScenario { Pauses = [(30, 45)] }, 0.02, Ecg);
        Assert.InRange(run.Rates[32].Rate!.Value, 15, 30);
        run.HasStatus(HeartRateStatus.NoBeats, 34, 44);
    }

    [Fact]
    public void A_pulse_takes_over_from_a_spoilt_lead_and_the_blocks_do_not_matter()
    {
        HeartSensor[] sensors = [Ecg with { Faults = [new(HeartFaultKind.Flat, 20, 40)] }, Pleth];
        var (fine, whole) = (Play(new HeartScenario(), 0.02, sensors), Play(new HeartScenario(), 60, sensors));
        fine.FindsEveryBeat(23, 39, tolerance: 0.05);
        Assert.Equal(fine.Beats, whole.Beats);
        Assert.Equal(fine.Rates.Select(sample => sample.Rate), whole.Rates.Select(sample => sample.Rate));
    }

    /// <summary>A run that holds the provisional results in place of the final ones.</summary>
    private HeartRun Play(HeartScenario scenario, double block, params HeartSensor[] sensors)
    {
        var waveforms = Array.ConvertAll(sensors, sensor => new HeartWaveform(SimulatedBeat.Of(scenario), sensor));
        HeartChannel[] channels = Array.ConvertAll(waveforms, waveform => waveform.Channel);
        var (estimator, run) = (new HeartRateEstimator(channels), new HeartRun(channels) { Truth = TrueBeats(scenario) });
        double now = 0;
        beats.Clear();
        rates.Clear();
        estimator.ProvisionalBeatFound += beat => beats.Add((beat, now - beat.Time));
        estimator.ProvisionalRateFound += sample => rates.Add((sample, now - sample.Time));
        for (int step = 1; step <= Math.Round(scenario.Duration / block); step++)
        {
            now = step * block;
            for (int i = 0; i < waveforms.Length; i++)
            {
                estimator.Push(i, waveforms[i].ReadUntil(now));
            }
        }

        Array.ForEach(waveforms, waveform => waveform.Dispose());
        run.Beats.AddRange(beats.Select(each => each.Beat.Time));
        run.Rates.AddRange(rates.Select(each => each.Sample));
        return run;
    }
}

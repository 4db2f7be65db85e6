using Fiducia.HeartRate;
using Fiducia.Numerics;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class StreamingTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Results_do_not_depend_on_how_the_samples_are_cut(int seed)
    {
        var scenario = new HeartScenario { Rhythm = HeartRhythm.Fibrillation, Seed = seed };
        (HeartChannel Channel, double[] Samples)[] signals =
            [Record(scenario, Ecg with { Faults = [new(HeartFaultKind.Motion, 20, 30)] }), Record(scenario, Pleth)];
        var (whole, cut) = (Of(signals), new HeartRun([signals[0].Channel, signals[1].Channel]));
        var random = new SeededRandom(seed);
        for (int[] done = [0, 0]; done[0] < signals[0].Samples.Length || done[1] < signals[1].Samples.Length;)
        {
            int channel = random.Index(2), count = Math.Min(random.Index(300), signals[channel].Samples.Length - done[channel]);
            cut.Estimator.Push(channel, signals[channel].Samples.AsSpan(done[channel], count));
            done[channel] += count;
        }

        cut.Estimator.Finish();
        Assert.NotEmpty(whole.Beats);
        Assert.Equal(whole.Beats, cut.Beats);
        Assert.Equal(whole.Rates.Select(each => (each.Status, each.Rate)), cut.Rates.Select(each => (each.Status, each.Rate)));
    }

    [Fact]
    public void Live_results_come_within_the_stated_latency_and_the_phase_is_current()
    {
        var scenario = new HeartScenario { Pauses = [(40, 60)] };
        using var ecg = new HeartWaveform(SimulatedBeat.Of(scenario), Ecg);
        using var pleth = new HeartWaveform(SimulatedBeat.Of(scenario), Pleth);
        var estimator = new HeartRateEstimator([ecg.Channel, pleth.Channel]);
        double[] truth = TrueBeats(scenario);
        List<double> beatWaits = [], rateWaits = [], phaseErrors = [];
        double now = 0;
        estimator.BeatFound += beat => beatWaits.Add(now - beat.Time);
        estimator.RateFound += sample => rateWaits.Add(now - sample.Time);
        for (int step = 1; step <= 3000; step++)
        {
            now = step * 0.02;
            estimator.Push(0, ecg.ReadUntil(now));
            estimator.Push(1, pleth.ReadUntil(now));
            if (now is > 8 and < 39)
            {
                phaseErrors.Add(Math.Abs(Math.IEEERemainder(estimator.PhaseAt(now)!.Value - CardiacPhase.At(now, truth)!.Value, 1)));
            }
        }

        Assert.InRange(beatWaits.Max(), 0, estimator.BeatLatency);
        Assert.InRange(rateWaits.Max(), 0, estimator.RateLatency);
        Assert.Equal((5.45, 9.45), (Math.Round(estimator.BeatLatency, 2), Math.Round(estimator.RateLatency, 2)));
        Assert.InRange(phaseErrors.Average(), 0, 0.04);
        Assert.Equal(0.25, estimator.PhaseAt(double.Lerp(truth[10], truth[11], 0.25))!.Value, 0.005);
        Assert.Null(estimator.PhaseAt(50));
    }

    [Fact]
    public void The_start_time_shifts_every_result()
    {
        var signal = Record(new HeartScenario { Duration = 20 }, Ecg);
        var (plain, shifted) = (Of([signal]), Of([signal], new HeartRateOptions { StartTime = 1000.5 }));
        Assert.Equal(plain.Beats.Select(time => time + 1000.5), shifted.Beats);
        Assert.Equal(Enumerable.Range(1001, 20), shifted.Rates.Select(sample => (int)sample.Time));
        Assert.Equal(0, shifted.Estimator.PhaseAt(shifted.Beats[5] + 1e-9)!.Value, 1e-6);
    }

    [Fact]
    public void A_rate_too_low_for_the_signal_is_named()
    {
        var lead = new HeartChannel { Name = "II", Kind = HeartChannelKind.Ecg, SampleRate = 1 };
        var error = Assert.Throws<FiduciaException>(() => new HeartRateEstimator([lead]));
        Assert.Contains("II cannot be used: its sample rate is 1 Hz", error.Message, StringComparison.Ordinal);
    }
}

using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class RateRangeTests
{
    private static readonly HeartRateOptions Mouse = new() { LowestRate = 300, HighestRate = 800 };

    [Theory]
    [InlineData(HeartChannelKind.Ecg, 340)]
    [InlineData(HeartChannelKind.Ecg, 500)]
    [InlineData(HeartChannelKind.Ecg, 750)]
    [InlineData(HeartChannelKind.Pressure, 340)]
    [InlineData(HeartChannelKind.Pressure, 600)]
    public void A_small_animal_is_too_fast_until_its_range_is_given(HeartChannelKind kind, double rate)
    {
        const int Factor = 5;
        var signal = Record(new HeartScenario { Rate = rate / Factor, Duration = 20 * Factor }, new HeartSensor { Kind = kind })
            .Faster(Factor);
        var unaware = Of([signal]);
        Assert.All(unaware.Rates, sample => Assert.Null(sample.Rate));
        unaware.HasStatus(HeartRateStatus.TooFast, 3, 17);
        Assert.All(Of([signal], Mouse).Rates[2..19], sample => Assert.Equal(rate, sample.Rate!.Value, 0.08 * rate));
    }

    [Fact]
    public void Times_stay_real_and_mains_is_still_removed()
    {
        var scenario = new HeartScenario { Rate = 100, Duration = 50 };
        var lead = Record(scenario, Ecg).Faster(5).Plus(time => 0.5 * Math.Sin(2 * Math.PI * 50 * time));
        var run = Of([lead, Record(scenario, Pressure).Faster(5)], Mouse with { StartTime = 100 });
        run.Truth = [.. TrueBeats(scenario).Select(time => 100 + time / 5)];
        run.FindsEveryBeat(101, 109.5, tolerance: 0.004);
        Assert.Equal(Enumerable.Range(100, 10), run.Rates.Select(sample => (int)sample.Time));
        Assert.Equal(Pressure.PulseDelay / 5, run.Estimator.DelayOf(1), 0.01);
    }

    [Fact]
    public void A_list_of_fast_beats_is_not_halved()
    {
        foreach (var (options, status) in new[] { (new HeartRateOptions(), HeartRateStatus.TooFast), (Mouse, HeartRateStatus.Ok) })
        {
            var run = new HeartRun([new HeartChannel { Name = "x", Kind = HeartChannelKind.Ecg, SampleRate = null }], options);
            Array.ForEach(Waves.Every(0.12, 0, 20), time => run.Estimator.PushBeat(0, time));
            run.Estimator.Finish();
            run.HasStatus(status, 0, 19);
            Assert.All(run.Rates, sample => Assert.Equal(500, sample.Rate ?? 500, 1e-6));
        }
    }

    [Theory]
    [InlineData(100, 100)]
    [InlineData(-1, 100)]
    [InlineData(0, 2000)]
    [InlineData(0, double.NaN)]
    public void A_range_that_makes_no_sense_is_refused(double lowest, double highest) => Assert.Throws<FiduciaException>(
        () => Of([Waves.Lead(1, 0)], new HeartRateOptions { LowestRate = lowest, HighestRate = highest }));
}

using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class LonePulseTests
{
    [Theory]
    [InlineData(135, 84, 3, 0)]
    [InlineData(120, 80, 1, 2)]
    [InlineData(100, 72, 0.5, 2)]
    [InlineData(150, 88, 1, 1)]
    public void The_rate_is_followed_through_a_runners_stride(double rate, double stride, double swing, double step)
    {
        var run = Running(rate, stride, swing, step);
        Assert.All(run.Rates, sample => Assert.Equal(rate, sample.Rate ?? rate, 10.0));
        Assert.InRange(run.Rates[40..88].Count(sample => sample.Rate is not null), 40, 48);
    }

    [Fact]
    public void Steps_that_drown_the_pulse_are_not_its_rate() =>
        Assert.All(Running(120, 80, 10, 40).Rates, sample => Assert.Equal(120, sample.Rate ?? 120, 10.0));

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Fibrillation_gives_no_rate_that_is_too_low(int seed)
    {
        var run = Of(new HeartScenario { Rhythm = HeartRhythm.Fibrillation, Rate = 130, Duration = 120, Seed = seed }, Pleth);
        Assert.InRange(run.Beats.Count, 100, run.Truth.Length - 10);
        Assert.InRange(run.RateErrors(Pleth.PulseDelay - 0.3).Count(error => error > 20), 0, 3);
    }

    [Fact]
    public void A_beat_without_a_pulse_does_not_halve_the_rate()
    {
        var run = Of(new HeartScenario { Pauses = [(30, 30.8)] }, Pleth);
        Assert.Equal(HeartRateStatus.Artefact, run.Rates[30].Status);
        run.HasStatus(HeartRateStatus.Ok, 33, 58);
    }

    [Theory]
    [InlineData(0.4)]
    [InlineData(1.6)]
    public void A_sudden_change_in_clean_pulses_is_followed(double interval)
    {
        var run = Of([Record([.. Waves.Every(0.8, 0.5, 30), .. Waves.Every(interval, 30.1 + interval - 0.4, 60)], Pressure, 60)]);
        Assert.All(run.Rates[37..58], sample => Assert.Equal(60 / interval, sample.Rate!.Value, 3.0));
    }

    [Fact]
    public void Motion_without_a_heart_has_no_rate()
    {
        var scenario = new HeartScenario { Duration = 120, Pauses = [(30, 120)] };
        Assert.All(Of(scenario, Pleth with { Noise = 0.5 }).Rates[36..], sample => Assert.Null(sample.Rate));
    }

    /// <summary>From 30 s the arm swings once a stride and the feet strike twice. Sizes are shares of the pulse.</summary>
    private static HeartRun Running(double rate, double stride, double swing, double step)
    {
        var scenario = new HeartScenario { Rate = rate, Duration = 90 };
        double size = 0.3 * Math.Min(1, 60 / rate / 0.7), turn = 2 * Math.PI * stride / 60;
        return Of(scenario, [Record(scenario, Pleth).Plus(time =>
            time < 30 ? 0 : size * (swing * Math.Sin(turn * (time - 30)) + step * Math.Sin(2 * turn * (time - 30))))]);
    }
}

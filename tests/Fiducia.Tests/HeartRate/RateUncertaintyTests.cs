using Fiducia.HeartRate;
using Fiducia.HeartRate.Fusion;
using Fiducia.Numerics;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class RateUncertaintyTests
{
    /// <summary>The simulated beats have none of a real one's jitter, so the stated error may be some times the true one.</summary>
    [Theory]
    [InlineData(HeartChannelKind.Ecg, "Sinus", 75, 0.05, 60)]
    [InlineData(HeartChannelKind.Ecg, "Sinus", 150, 0.12, 250)]
    [InlineData(HeartChannelKind.Ecg, "Ectopic", 75, 0.15, 250)]
    [InlineData(HeartChannelKind.Ecg, "Fibrillation", 110, 0.12, 250)]
    [InlineData(HeartChannelKind.Pleth, "Sinus", 75, 0.1, 100)]
    [InlineData(HeartChannelKind.Pressure, "Sinus", 130, 0.08, 125)]
    public void The_stated_deviation_holds_over_many_runs(HeartChannelKind kind, string rhythm, double rate, double noise, double hertz)
    {
        List<(double Error, double Stated)> rates = [], smoothed = [];
        for (int seed = 1; seed <= 12; seed++)
        {
            var scenario = new HeartScenario { Rhythm = Enum.Parse<HeartRhythm>(rhythm), Rate = rate, Seed = seed };
            var run = Of(scenario, new HeartSensor { Kind = kind, Noise = noise, SampleRate = hertz });
            var smoother = new RateSmoother(4);
            foreach (var sample in run.Rates)
            {
                if (sample.Rate is { } found && run.TrueRateAt(sample.Time) is { } truth)
                {
                    double trueSmoothed = smoother.Complete(sample.Time, HeartRateStatus.Ok, truth, 0, []).SmoothedRate!.Value;
                    rates.Add((Math.Abs(found - truth), sample.RateDeviation!.Value));
                    smoothed.Add((Math.Abs(sample.SmoothedRate!.Value - trueSmoothed), sample.SmoothedRateDeviation!.Value));
                }
            }
        }

        Assert.InRange(rates.Count, 500, 720);
        foreach (var pairs in new[] { rates, smoothed })
        {
            Assert.InRange(pairs.Count(pair => pair.Error < 1.96 * pair.Stated) / (double)pairs.Count, 0.93, 1);
            Assert.InRange(Statistics.Rms(pairs.Select(pair => pair.Error / pair.Stated)), 0.2, 1.5);
        }
    }
}

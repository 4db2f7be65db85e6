using Fiducia.HeartRate;
using Fiducia.Numerics;
using Fiducia.Simulation.HeartRate;
using static Fiducia.Tests.HeartRate.HeartRun;

namespace Fiducia.Tests.HeartRate;

public class InnovationFusionTests
{
    [Fact]
    public void The_filter_settles_at_the_published_variance_and_its_errors_match_it()
    {
        var (filter, random) = (new ScalarKalmanFilter(80, 100), new SeededRandom(1));
        double truth = 80;
        List<double> errors = [];
        for (int i = 0; i < 20_000; i++)
        {
            truth += random.Gaussian(Math.Sqrt(5));
            filter.Step(truth + random.Gaussian(Math.Sqrt(10)), 5, 10);
            errors.Add(filter.Value - truth);
        }

        Assert.Equal(5, filter.Variance, 1e-9);
        Assert.Equal(Math.Sqrt(5), Statistics.Rms(errors), 0.05);
    }

    [Fact]
    public void Two_channels_follow_the_published_formula()
    {
        // From the start at 80 the innovations are 2 and 10.
        Assert.Equal(82 * 100.0 / 104 + 90 * 4.0 / 104, Step(new InnovationFusion(2), 0, 82, 90).Value!.Value, 1e-12);
    }

    [Fact]
    public void Channels_without_innovation_share_the_weight_and_missing_ones_have_none()
    {
        var fused = Step(new InnovationFusion(4), 0, 80, 95, 80, double.NaN);
        Assert.Equal([0.5, 0, 0.5, 0], fused.Weights);
        Assert.Equal(80, fused.Value);
    }

    [Fact]
    public void A_span_is_dropped_only_while_all_innovations_stay_high()
    {
        var fusion = new InnovationFusion(2);
        double[][] steps = [[80, 80], [140, 141], [80, 160], [80, 80], [80, 80], [150, 20], [30, 150], [150, 30], [30, 150],
            [70, 20]];
        Assert.Equal([8], Enumerable.Range(0, steps.Length).Where(time => Step(fusion, time, steps[time]).Dropped).ToList());
    }

    [Fact]
    public void Adaptive_process_noise_follows_a_step_sooner()
    {
        double WeightAfterStep(bool adapt)
        {
            var fusion = new InnovationFusion(2, new() { AdaptProcessVariance = adapt });
            return Enumerable.Range(0, 3).Select(time => Step(fusion, time, 140, 80 + time)).ToList()[^1].Weights[0];
        }

        Assert.InRange(WeightAfterStep(adapt: true), 0.5, 1);
        Assert.InRange(WeightAfterStep(adapt: false), 0, 0.5);
    }

    [Fact]
    public void The_method_rides_out_motion_on_one_channel()
    {
        var scenario = new HeartScenario();
        var run = Of(
            scenario,
            [Record(scenario, Ecg), Record(scenario, Pleth with { Faults = [new(HeartFaultKind.Motion, 20, 40)] })],
            new HeartRateOptions { Method = HeartRateMethod.Innovation });
        run.HasStatus(HeartRateStatus.Ok, 2, 58);
        Assert.InRange(run.RateErrors().Average(), 0, 1.5);
        Assert.All(run.Rates[2..58], sample =>
            Assert.Equal(sample.Rate!.Value, sample.Channels.Sum(c => c.Weight * (c.Rate ?? 0)), 1e-9));
    }

    private static FusedValue Step(InnovationFusion fusion, double time, params double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            fusion.Measure(i, values[i]);
        }

        return fusion.Combine(time);
    }
}

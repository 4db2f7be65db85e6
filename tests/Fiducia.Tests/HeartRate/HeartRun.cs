using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;

namespace Fiducia.Tests.HeartRate;

/// <summary>An estimator with everything it has reported, and the true beats to hold that against.</summary>
internal sealed class HeartRun
{
    public static readonly HeartSensor Ecg = new() { Kind = HeartChannelKind.Ecg };
    public static readonly HeartSensor Pleth = new() { Kind = HeartChannelKind.Pleth, SampleRate = 100, PulseDelay = 0.35 };
    public static readonly HeartSensor Pressure = new() { Kind = HeartChannelKind.Pressure, SampleRate = 125, PulseDelay = 0.18 };

    public HeartRun(IReadOnlyList<HeartChannel> channels, HeartRateOptions? options = null)
    {
        Estimator = new HeartRateEstimator(channels, options);
        Estimator.BeatFound += beat => Beats.Add(beat.Time);
        Estimator.RateFound += Rates.Add;
    }

    public HeartRateEstimator Estimator { get; }

    public List<double> Beats { get; } = [];

    public List<HeartRateSample> Rates { get; } = [];

    public double[] Truth { get; set; } = [];

    public static double[] TrueBeats(HeartScenario scenario) => [.. SimulatedBeat.Of(scenario).Select(beat => beat.Time)];

    public static (HeartChannel Channel, double[] Samples) Record(HeartScenario scenario, HeartSensor sensor, int seed = 0)
    {
        using var waveform = new HeartWaveform(SimulatedBeat.Of(scenario), sensor, scenario.Seed + seed);
        return (waveform.Channel, waveform.ReadUntil(scenario.Duration));
    }

    public static (HeartChannel Channel, double[] Samples) Record(double[] beats, HeartSensor sensor, double seconds)
    {
        using var waveform = new HeartWaveform(SimulatedBeat.At(beats), sensor);
        return (waveform.Channel, waveform.ReadUntil(seconds));
    }

    public static HeartRun Of(HeartScenario scenario, params HeartSensor[] sensors) =>
        Of(scenario, [.. sensors.Select((sensor, i) => Record(scenario, sensor, i))]);

    public static HeartRun Of(
        HeartScenario scenario, (HeartChannel Channel, double[] Samples)[] signals, HeartRateOptions? options = null)
    {
        var run = Of(signals, options);
        run.Truth = TrueBeats(scenario);
        return run;
    }

    public static HeartRun Of((HeartChannel Channel, double[] Samples)[] signals, HeartRateOptions? options = null)
    {
        var run = new HeartRun([.. signals.Select(signal => signal.Channel)], options);
        for (int i = 0; i < signals.Length; i++)
        {
            run.Estimator.Push(i, signals[i].Samples);
        }

        run.Estimator.Finish();
        return run;
    }

    /// <summary>Asserts that between two times each true beat is found, and nothing else.</summary>
    public void FindsEveryBeat(double from = 0, double to = 59, double delay = 0, double tolerance = 0.02)
    {
        double[] found = [.. Beats.Select(time => time - delay)];
        double[] missed = Unmatched(Truth, found), extra = Unmatched(found, Truth);
        Assert.Contains(Truth, time => time > from && time < to);
        Assert.True(missed.Length + extra.Length == 0, $"Missed {List(missed)}; extra {List(extra)}.");

        double[] Unmatched(double[] these, double[] those) =>
            [.. these.Where(time => time > from && time < to && !those.Any(other => Math.Abs(other - time) <= tolerance))];

        static string List(double[] times) =>
            $"{times.Length} [{string.Join(' ', times.Take(12).Select(time => Math.Round(time, 2)))}]";
    }

    public void HasStatus(HeartRateStatus status, int from, int to) =>
        Assert.Equal(Enumerable.Repeat(status, to - from + 1), Rates[from..(to + 1)].Select(sample => sample.Status));

    /// <summary>60/RR of the true interval that covers a time.</summary>
    public double? TrueRateAt(double time) =>
        Array.FindIndex(Truth, beat => beat > time) is > 0 and var next ? 60 / (Truth[next] - Truth[next - 1]) : null;

    public IEnumerable<double> RateErrors(double delay = 0) =>
        Rates.Select(sample => sample.Rate - TrueRateAt(sample.Time - delay)).OfType<double>().Select(Math.Abs);
}

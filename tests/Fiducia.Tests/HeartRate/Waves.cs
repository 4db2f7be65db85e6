using Fiducia.HeartRate;
using Fiducia.Numerics;

namespace Fiducia.Tests.HeartRate;

/// <summary>Adds to a recorded channel what no beat makes: P waves, pacing spikes, transients and strides.</summary>
internal static class Waves
{
    /// <summary>A Gaussian wave at each time. The width is its standard deviation in seconds.</summary>
    public static (HeartChannel Channel, double[] Samples) With(
        this (HeartChannel Channel, double[] Samples) signal, IEnumerable<double> times, double height, double width)
    {
        double rate = signal.Channel.SampleRate!.Value;
        double[] samples = [.. signal.Samples];
        foreach (double time in times)
        {
            for (int i = Math.Max(0, (int)((time - 5 * width) * rate)); i < Math.Min(samples.Length, (time + 5 * width) * rate); i++)
            {
                samples[i] += height * Math.Exp(-Math.Pow((i / rate - time) / width, 2) / 2);
            }
        }

        return (signal.Channel, samples);
    }

    public static (HeartChannel Channel, double[] Samples) Plus(
        this (HeartChannel Channel, double[] Samples) signal, Func<double, double> wave) =>
        (signal.Channel, [.. signal.Samples.Select((value, i) => value + wave(i / signal.Channel.SampleRate!.Value))]);

    /// <summary>An ECG lead that holds only white noise, in mV.</summary>
    public static (HeartChannel Channel, double[] Samples) Lead(double seconds, double noise, int seed = 1)
    {
        var random = new SeededRandom(seed);
        return (new() { Name = "II", Kind = HeartChannelKind.Ecg, SampleRate = 250, Unit = "mV" },
            [.. Enumerable.Range(0, (int)(seconds * 250)).Select(_ => random.Gaussian(noise))]);
    }

    public static double[] Every(double interval, double from, double to) =>
        [.. Enumerable.Range(0, (int)Math.Ceiling((to - from) / interval)).Select(i => from + i * interval)];

    /// <summary>The same samples, from a heart that is some times as fast in every way.</summary>
    public static (HeartChannel Channel, double[] Samples) Faster(
        this (HeartChannel Channel, double[] Samples) signal, double factor) =>
        (signal.Channel with { SampleRate = signal.Channel.SampleRate * factor }, signal.Samples);
}

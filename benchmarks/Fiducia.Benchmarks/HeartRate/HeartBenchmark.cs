using Fiducia.HeartRate;
using Fiducia.HeartRate.Detection;
using Fiducia.Simulation.HeartRate;

namespace Fiducia.Benchmarks.HeartRate;

internal sealed class HeartBenchmark : IBenchmark
{
    private const int Rate = 360, Seconds = 1800, Day = 24 * 3600, Rounds = 21;

    public string Name => "heart";

    public string Description => "Seconds of simulated 360 Hz signal a second, and memory over 24 hours.";

    public void Run(string[] arguments)
    {
        var ecg = Record(new HeartSensor { Kind = HeartChannelKind.Ecg, Noise = 0.02 });
        var noisy = Record(new HeartSensor { Kind = HeartChannelKind.Ecg, Noise = 0.25 });
        var pleth = Record(new HeartSensor { Kind = HeartChannelKind.Pleth });
        var moving = Record(new HeartSensor { Kind = HeartChannelKind.Pleth, Faults = [new(HeartFaultKind.Motion, 0, Seconds)] });
        MeasureMemory([ecg, pleth]);
        (string Name, Action Work)[] cases =
        [
            ("one biquad filter (baseline)", () => Filter(ecg.Samples)),
            ("one lead, detector alone", () => Detect(ecg.Samples)),
            ("one lead, beats and rate", () => Estimate([ecg], Seconds)),
            ("one noisy lead, beats and rate", () => Estimate([noisy], Seconds)),
            ("two leads and a pleth", () => Estimate([ecg, ecg, pleth], Seconds)),
            ("one pleth in motion", () => Estimate([moving], Seconds)),
        ];
        double[][] rounds = [.. Enumerable.Range(0, Rounds)
            .Select(_ => Array.ConvertAll(cases, each => Timing.ProcessorSeconds(each.Work)))];
        double[] times = [.. cases.Select((_, i) => Timing.Percentile(rounds.Select(round => round[i]), 50))];
        foreach (var ((name, _), time) in cases.Zip(times))
        {
            Console.WriteLine($"{name,-32} {Seconds / time,12:N0} s/s {time / times[0],8:F1} x baseline");
        }
    }

    private static (HeartChannel Channel, double[] Samples) Record(HeartSensor sensor)
    {
        var beats = SimulatedBeat.Of(new HeartScenario { Duration = Seconds, Rhythm = HeartRhythm.Ectopic });
        using var waveform = new HeartWaveform(beats, sensor with { SampleRate = Rate });
        return (waveform.Channel, waveform.ReadUntil(Seconds));
    }

    private static void MeasureMemory((HeartChannel Channel, double[] Samples)[] signals)
    {
        long before = GC.GetTotalMemory(forceFullCollection: true);
        Estimate(signals, Day, second =>
        {
            if (second is 3 * 3600 or 12 * 3600 or Day)
            {
                Console.WriteLine(
                    $"live heap after {second / 3600,2} h: {(GC.GetTotalMemory(forceFullCollection: true) - before) / 1e3:F0} kB");
            }
        });
    }

    private static void Estimate((HeartChannel Channel, double[] Samples)[] signals, int seconds, Action<int>? afterSecond = null)
    {
        var estimator = new HeartRateEstimator([.. signals.Select(signal => signal.Channel)]);
        for (int second = 0; second < seconds; second++)
        {
            for (int i = 0; i < signals.Length; i++)
            {
                estimator.Push(i, signals[i].Samples.AsSpan(second % Seconds * Rate, Rate));
            }

            afterSecond?.Invoke(second + 1);
        }

        estimator.Finish();
    }

    private static void Detect(double[] samples)
    {
        var detector = new EcgDetector(Rate, "mV");
        detector.Push(samples);
        detector.Finish();
    }

    private static double Filter(double[] samples)
    {
        var filter = Biquad.LowPass(30, Rate);
        double sum = 0;
        foreach (double sample in samples)
        {
            sum += filter.Step(sample);
        }

        return sum;
    }
}

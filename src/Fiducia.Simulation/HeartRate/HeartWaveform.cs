using Fiducia.HeartRate;
using Fiducia.Numerics;

namespace Fiducia.Simulation.HeartRate;

/// <summary>Streams one channel's samples from time zero: an ECG in mV, a pressure in mmHg or a pleth in no unit.</summary>
internal sealed class HeartWaveform(IEnumerable<SimulatedBeat> beats, HeartSensor sensor, long seed = 1) : IDisposable
{
    /// <summary>Seconds before and after its R wave in which a beat shows.</summary>
    private const double Before = 0.4, After = 3;

    private readonly IEnumerator<SimulatedBeat> upcoming = beats.GetEnumerator();
    private readonly List<SimulatedBeat> near = [];
    private readonly SeededRandom random = new(seed, stream: 1 + (int)sensor.Kind);
    private readonly (double Frequency, double Phase)[] motion = MotionTones(seed, sensor.Kind);
    private double newest = double.NegativeInfinity, last;
    private long count;

    public HeartChannel Channel => new()
    {
        Name = sensor.Kind switch { HeartChannelKind.Ecg => "ECG", HeartChannelKind.Pressure => "ABP", _ => "PLETH" },
        Unit = sensor.Kind switch { HeartChannelKind.Ecg => "mV", HeartChannelKind.Pressure => "mmHg", _ => null },
        Kind = sensor.Kind,
        SampleRate = sensor.SampleRate,
    };

    /// <summary>The samples not yet read whose times are before the given one.</summary>
    public double[] ReadUntil(double time)
    {
        double[] samples = new double[Math.Max(0, (long)Math.Ceiling(time * sensor.SampleRate - 1e-6) - count)];
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = Sample(count++ / sensor.SampleRate);
        }

        return samples;
    }

    public void Dispose() => upcoming.Dispose();

    private double Sample(double time)
    {
        double value = Heart(time) + 0.1 * Math.Sin(2 * Math.PI * SimulatedBeat.BreathingFrequency * time)
            + random.Gaussian(sensor.Noise) + sensor.Mains * Math.Sin(2 * Math.PI * sensor.MainsFrequency * time);
        for (int i = 0; i < sensor.Faults.Count; i++)
        {
            var fault = sensor.Faults[i];
            if (time >= fault.Start && time < fault.End)
            {
                if (fault.Kind != HeartFaultKind.Motion)
                {
                    return fault.Kind == HeartFaultKind.Flat ? last : double.NaN;
                }

                value += Motion(time) * Math.Min(1, 5 * Math.Min(time - fault.Start, fault.End - time));
            }
        }

        return last = sensor.Gain * (sensor.Kind == HeartChannelKind.Pressure ? 70 + 50 * value : value);
    }

    private double Heart(double time)
    {
        while (newest < time + Before && upcoming.MoveNext())
        {
            near.Add(upcoming.Current);
            newest = upcoming.Current.Time;
        }

        if (near.Count > 0 && near[0].Time < time - After)
        {
            near.RemoveAt(0);
        }

        double sum = 0;
        foreach (var beat in near)
        {
            sum += sensor.Kind == HeartChannelKind.Ecg ? Ecg(beat, time - beat.Time) : Pulse(beat, time - beat.Time - sensor.PulseDelay);
        }

        return sum;
    }

    /// <summary>A sum of Gaussians for P, Q, R, S and T. The QT interval goes with the root of the interval (Bazett).</summary>
    private double Ecg(SimulatedBeat beat, double t)
    {
        double scale = Math.Sqrt(Math.Min(beat.Interval, 1.2));
        if (beat.IsVentricular)
        {
            return 1.4 * Bump(t, 0, 0.026) - 0.5 * Bump(t, 0.065, 0.025) - 0.5 * Bump(t, 0.32 * scale, 0.06 * scale);
        }

        return (beat.HasPWave ? 0.12 * Bump(t, -0.17 * scale, 0.024) : 0) - 0.1 * Bump(t, -0.028, 0.008) + Bump(t, 0, 0.011)
            - 0.22 * Bump(t, 0.03, 0.009) + sensor.TWave * Bump(t, 0.28 * scale, 0.05 * scale);
    }

    /// <summary>A quick rise, an exponential run-off and a dicrotic wave. A short interval leaves less time to fill the heart.</summary>
    private static double Pulse(SimulatedBeat beat, double t)
    {
        if (t < -0.2)
        {
            return 0;
        }

        double interval = Math.Min(beat.Interval, 1.2), stroke = (beat.IsVentricular ? 0.6 : 1) * Math.Min(1, interval / 0.7);
        double wave = 1.2 * Math.Exp(-t / 0.35) / (1 + Math.Exp(-t / 0.02));
        return stroke * (wave + 0.12 * Bump(t, 0.36 * Math.Sqrt(interval), 0.05));
    }

    private double Motion(double time) => motion.Sum(tone => 0.3 * Math.Sin(2 * Math.PI * tone.Frequency * time + tone.Phase));

    private static (double, double)[] MotionTones(long seed, HeartChannelKind kind)
    {
        var random = new SeededRandom(seed, stream: 10 + (int)kind);
        double highest = kind == HeartChannelKind.Ecg ? 25 : 5;
        return [.. Enumerable.Range(0, 30).Select(_ => (random.Uniform(0.5, highest), random.Uniform(0, 2 * Math.PI)))];
    }

    private static double Bump(double t, double centre, double width)
    {
        double z = (t - centre) / width;
        return Math.Abs(z) > 6 ? 0 : Math.Exp(-z * z / 2);
    }
}

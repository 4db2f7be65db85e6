using System.Runtime.CompilerServices;

namespace Fiducia.HeartRate.Detection;

/// <summary>The last five seconds of a signal at the working rate, indexed from its start. Earlier than the start it is zero.</summary>
internal sealed class Trace
{
    /// <summary>Every waveform is resampled to this rate, so that the detectors' windows are fixed numbers of samples.</summary>
    public const int Rate = 200;

    private const int Capacity = 1024;

    // Each sample is stored twice, so that any window is contiguous.
    private readonly double[] samples = new double[2 * Capacity];

    public double this[long index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => samples[index & (Capacity - 1)];
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => samples[index & (Capacity - 1)] = samples[(index & (Capacity - 1)) + Capacity] = value;
    }

    public ReadOnlySpan<double> Window(long start, int length) => samples.AsSpan((int)(start & (Capacity - 1)), length);

    public ReadOnlySpan<double> Around(long centre, int reach) => Window(centre - reach, 2 * reach + 1);

    public bool IsHighest(long centre, int reach)
    {
        double height = this[centre];
        foreach (double sample in Around(centre, reach))
        {
            if (!(height >= sample))
            {
                return false;
            }
        }

        return true;
    }

    public double Mean(long start, int length) => Sum(start, length) / length;

    public double Sum(long start, int length)
    {
        double sum = 0;
        foreach (double sample in Window(start, length))
        {
            sum += sample;
        }

        return sum;
    }

    /// <summary>The range of the means of consecutive blocks.</summary>
    public double Swing(long start, int blocks, int blockLength)
    {
        double lowest = double.PositiveInfinity, highest = double.NegativeInfinity;
        for (int i = 0; i < blocks; i++)
        {
            double mean = Mean(start + i * blockLength, blockLength);
            (lowest, highest) = (mean < lowest ? mean : lowest, mean > highest ? mean : highest);
        }

        return highest - lowest;
    }

    /// <summary>The RMS frequency within 70 ms of an index, in hertz. For a sine, Σ(Δx)² / Σx² = (2 sin(πf / rate))².</summary>
    public double Pitch(long index)
    {
        var wave = Around(index, 14);
        double energy = 0, change = 0;
        for (int i = 1; i < wave.Length; i++)
        {
            (energy, change) = (energy + wave[i] * wave[i], change + (wave[i] - wave[i - 1]) * (wave[i] - wave[i - 1]));
        }

        return energy > 0 ? Math.Asin(Math.Min(1, Math.Sqrt(change / energy) / 2)) * Rate / Math.PI : 0;
    }

    /// <summary>Where the parabola through an extremum and its neighbours turns, in samples.</summary>
    public double Vertex(long index)
    {
        double before = this[index - 1], after = this[index + 1], curvature = before - 2 * this[index] + after;
        return curvature == 0 ? index : index + Math.Clamp(0.5 * (before - after) / curvature, -0.5, 0.5);
    }
}

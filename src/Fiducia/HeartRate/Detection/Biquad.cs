using System.Runtime.CompilerServices;

namespace Fiducia.HeartRate.Detection;

/// <summary>A second-order filter section: H(z) = (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²).</summary>
internal struct Biquad(double b0, double b1, double b2, double a1, double a2)
{
    private double first, second;

    public static Biquad Identity => new(1, 0, 0, 0, 0);

    /// <summary>Butterworth, by the bilinear transform. It delays slow waves by √2 / (2π·cutoff).</summary>
    public static Biquad LowPass(double cutoff, double rate)
    {
        double k = Math.Tan(Math.PI * cutoff / rate);
        return Butterworth(k, k * k, 2 * k * k);
    }

    public static Biquad HighPass(double cutoff, double rate) => Butterworth(Math.Tan(Math.PI * cutoff / rate), 1, -2);

    /// <summary>Zeros on the unit circle and poles just inside, with unit gain at 0 Hz.</summary>
    public static Biquad Notch(double frequency, double width, double rate)
    {
        double cosine = Math.Cos(2 * Math.PI * frequency / rate), radius = Math.Exp(-Math.PI * width / rate);
        double gain = (1 - 2 * radius * cosine + radius * radius) / (2 - 2 * cosine);
        return new(gain, -2 * cosine * gain, gain, -2 * radius * cosine, radius * radius);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Step(double input)
    {
        double output = b0 * input + first;
        first = b1 * input + second - a1 * output;
        second = b2 * input - a2 * output;
        return output;
    }

    /// <summary>A state that decays on a flat input would reach the subnormal numbers, which are very slow.</summary>
    public void FlushTinyState()
    {
        if (Math.Abs(first) + Math.Abs(second) < 1e-100)
        {
            first = second = 0;
        }
    }

    private static Biquad Butterworth(double k, double outer, double middle)
    {
        double scale = 1 / (1 + Math.Sqrt(2) * k + k * k);
        return new(outer * scale, middle * scale, outer * scale, 2 * (k * k - 1) * scale, (1 - Math.Sqrt(2) * k + k * k) * scale);
    }
}

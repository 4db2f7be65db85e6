using System.Numerics.Tensors;
using Fiducia.HeartRate.Detection;
using Fiducia.Numerics;

namespace Fiducia.HeartRate.Motion;

/// <summary>How strongly eight seconds of a pulse wave's slope speak for a spectral line at each rate.</summary>
internal static class PulseSpectrum
{
    /// <summary>
    /// Samples, one a step. Eight seconds part two lines 15 a minute apart, and a heart's rate moves little in them.
    /// </summary>
    public const int Length = (int)(8 / Tick.StepSeconds);

    /// <summary>Bin k is the rate k × BinWidth a minute, up to half the sample rate.</summary>
    public const double BinWidth = 2;
    public const int Bins = (int)(30 / Tick.StepSeconds / BinWidth);

    /// <summary>The floor is this quantile of the power from 40 to 360 a minute, where lines fill about half of the bins.</summary>
    private const double FloorQuantile = 0.4;
    private const int FloorStart = 20, FloorBins = 160;

    /// <summary>A line whose size and rate wander spills this share of its power over the spectrum.</summary>
    private const double Spill = 0.004;

    /// <summary>1 + power / floor at which a line is as likely as none.</summary>
    private const double EvenOdds = 2.5;

    /// <summary>Windows a second apart share most of their samples, so each counts only by this much.</summary>
    private const double Novelty = 0.5;

    /// <summary>For each bin, the cosine and then the sine under a Hann window.</summary>
    private static readonly float[] Basis = MakeBasis();

    /// <summary>Adds, with a weight, each bin's log likelihood ratio of a line against none.</summary>
    public static void AddEvidence(ReadOnlySpan<float> slopes, double weight, Span<double> evidence)
    {
        Span<double> power = stackalloc double[Bins], sorted = stackalloc double[FloorBins];
        for (int bin = 0; bin < Bins; bin++)
        {
            double real = TensorPrimitives.Dot(slopes, Basis.AsSpan(2 * bin * Length, Length));
            double imaginary = TensorPrimitives.Dot(slopes, Basis.AsSpan((2 * bin + 1) * Length, Length));
            power[bin] = real * real + imaginary * imaginary;
        }

        power.Slice(FloorStart, FloorBins).CopyTo(sorted);
        double floor = Statistics.QuantileInPlace(sorted, FloorQuantile) + Spill * TensorPrimitives.Max<double>(power[FloorStart..]);
        for (int bin = 0; bin < Bins && floor > 0 && double.IsFinite(floor); bin++)
        {
            evidence[bin] += weight * Novelty * Math.Log((1 + power[bin] / floor) / EvenOdds);
        }
    }

    private static float[] MakeBasis()
    {
        float[] basis = new float[2 * Bins * Length];
        for (int bin = 0; bin < Bins; bin++)
        {
            for (int i = 0; i < Length; i++)
            {
                double window = Math.Pow(Math.Sin(Math.PI * (i + 0.5) / Length), 2);
                var (sine, cosine) = Math.SinCos(Math.PI * bin * i / Bins);
                (basis[2 * bin * Length + i], basis[(2 * bin + 1) * Length + i]) = ((float)(window * cosine), (float)(window * sine));
            }
        }

        return basis;
    }
}

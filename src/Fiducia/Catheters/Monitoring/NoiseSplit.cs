using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>Impedances' noise, in ohm², split into the part that all electrodes share in a drive and each one's own.</summary>
internal sealed class NoiseSplit(int electrodes, int drives)
{
    private readonly NoiseProbe probe = new(electrodes * drives);
    private readonly double[] own = new double[electrodes];
    private NoiseLevel total, individual, shared;

    public double Individual => individual.Variance > 0 ? individual.Variance : total.Variance;

    public double Shared => individual.Variance > 0 ? shared.Variance : 0;

    /// <summary>Each electrode's own noise over its last four samples, as a mean square; NaN if one was missing.</summary>
    public ReadOnlySpan<double> Recent => own;

    public void Observe(double time, ReadOnlySpan<double> ohms, Channels channels)
    {
        ReadOnlySpan<double> noise = probe.Add(time, ohms);
        if (noise.IsEmpty)
        {
            return;
        }

        // The quiet electrodes give the shared part of each drive, and each electrode is measured against it.
        int working = (int)uint.PopCount(channels.Drives), quiet = 0;
        Span<double> common = stackalloc double[drives], sorted = stackalloc double[electrodes];
        int measured = MeanSquares(noise, common, channels, sorted);
        double median = Statistics.MedianInPlace(sorted[..measured]), sum = 0;
        total.Add(median);
        for (int e = 0; e < electrodes; e++)
        {
            if (own[e] <= 6 * median)
            {
                Dense.AddScaled(common, noise.Slice(e * drives, drives), 1);
                quiet++;
            }
        }

        if (quiet < 2)
        {
            return;
        }

        Dense.Scale(common, 1.0 / quiet);
        measured = MeanSquares(noise, common, channels, sorted);
        for (int d = 0; d < drives; d++)
        {
            sum += channels.Uses(d) ? common[d] * common[d] / working : 0;
        }

        // The median of χ²/k is (1 − 2/9k)³.
        individual.Add(Statistics.MedianInPlace(sorted[..measured]) / Math.Pow(1 - 2 / (9.0 * working), 3) * quiet / (quiet - 1));
        shared.Add(sum);
    }

    private int MeanSquares(ReadOnlySpan<double> noise, ReadOnlySpan<double> common, Channels channels, Span<double> finite)
    {
        int count = 0, working = (int)uint.PopCount(channels.Drives);
        for (int e = 0; e < electrodes; e++)
        {
            double sum = 0;
            for (int d = 0; d < drives; d++)
            {
                double excess = noise[e * drives + d] - common[d];
                sum += channels.Uses(d) ? excess * excess : 0;
            }

            own[e] = sum / working;
            if (double.IsFinite(own[e]))
            {
                finite[count++] = own[e];
            }
        }

        return count;
    }
}

using System.Numerics.Tensors;
using Fiducia.Numerics;

namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// Learns how long after a beat one channel shows it, as the mode of a fading histogram of lags. In a steady rhythm a lag and
/// that lag plus one interval fit equally well, and the one nearer the usual delay wins; any variation then sharpens the true one.
/// </summary>
internal sealed class DelayEstimator(double shortest, double usual, double longest)
{
    private const double BinWidth = 0.01;

    /// <summary>Seconds by which breathing and filling move a pulse's delay.</summary>
    private const double Jitter = 0.04;

    /// <summary>The histogram and the agreement follow about the last 30 and 10 beats.</summary>
    private const double Fading = 1 - 1.0 / 30, AgreementGain = 0.1;

    /// <summary>A distant mode must be this much higher to take over, so that the delay does not hop between two.</summary>
    private const double Loyalty = 1.15;

    /// <summary>A lag that fewer beats have shown may be chance.</summary>
    private const double LeastVotes = 1.5;

    /// <summary>A lag with this share of the mode's votes may be the true one.</summary>
    private const double PlausibleShare = 0.8;

    private readonly double[] histogram = new double[(int)Math.Round((longest - shortest) / BinWidth) + 1];
    private readonly double usual = usual;
    private double meanLag = usual;
    private int matches;

    public double Longest => longest;

    /// <summary>Seconds.</summary>
    public double Delay => meanLag;

    /// <summary>The share of recent beats that the channel showed at that delay.</summary>
    public double Agreement { get; private set; }

    /// <summary>Takes the lags of the channel's clear waves behind one beat that a sharper channel has timed.</summary>
    public void Add(ReadOnlySpan<double> lags)
    {
        Dense.Scale(histogram, Fading);
        foreach (double lag in lags)
        {
            int last = lag >= shortest && lag <= longest
                ? Math.Min(histogram.Length - 1, (int)((lag + Jitter - shortest) / BinWidth)) : -1;
            for (int bin = Math.Max(0, (int)((lag - Jitter - shortest) / BinWidth)); bin <= last; bin++)
            {
                histogram[bin] += Math.Max(0, 1 - Math.Abs(LagOf(bin) - lag) / Jitter);
            }
        }

        double mode = Mode();
        if (Math.Abs(mode - meanLag) > Jitter)
        {
            (meanLag, matches) = (mode, 0);
        }

        bool agrees = false;
        foreach (double lag in lags)
        {
            if (Math.Abs(lag - meanLag) < 2 * Jitter)
            {
                matches = Math.Min(matches + 1, 10);
                (meanLag, agrees) = (Math.Clamp(meanLag + (lag - meanLag) / matches, shortest, longest), true);
            }
        }

        Agreement = double.Lerp(Agreement, agrees ? 1 : 0, AgreementGain);
    }

    /// <summary>Whether the channel may show a beat this long after it, for all that is known.</summary>
    public bool IsPlausible(double lag)
    {
        int bin = (int)Math.Round((Math.Min(lag, 2 * longest) - shortest) / BinWidth), reach = (int)(Jitter / BinWidth);
        int from = Math.Max(0, bin - reach), to = Math.Min(histogram.Length, bin + reach + 1);
        return from < to
            && TensorPrimitives.Max<double>(histogram.AsSpan(from..to)) > PlausibleShare * TensorPrimitives.Max<double>(histogram);
    }

    private double LagOf(int bin) => shortest + bin * BinWidth;

    private double Mode()
    {
        double mode = meanLag, best = LeastVotes;
        for (int bin = 0; bin < histogram.Length; bin++)
        {
            double lag = LagOf(bin);
            double score = histogram[bin] * (1 - 0.2 * Math.Abs(lag - usual)) * (Math.Abs(lag - meanLag) <= Jitter ? Loyalty : 1);
            if (score > best)
            {
                (mode, best) = (lag, score);
            }
        }

        return mode;
    }
}

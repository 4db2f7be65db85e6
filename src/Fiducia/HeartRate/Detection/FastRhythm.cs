using System.Numerics.Tensors;

namespace Fiducia.HeartRate.Detection;

/// <summary>
/// Notices a wave that repeats sooner than two beats can be told apart, so that every second beat is not taken for the rhythm.
/// The period is the first lag τ at which d(τ) = Σ(x(t) − x(t − τ))² falls far below its mean over shorter lags.
/// </summary>
internal static class FastRhythm
{
    /// <summary>Samples. A shorter period, over 1,200 a minute, is interference.</summary>
    private const int ShortestPeriod = 10;

    private const int LongestPeriod = (int)(Physiology.ShortestInterval * Trace.Rate) - 1;

    /// <summary>Samples compared: 0.6 s, which is three of the longest periods.</summary>
    private const int Length = 120;

    /// <summary>A repeat leaves under this share of the mean difference. Noise leaves over half.</summary>
    private const double Repeat = 0.25;

    /// <summary>This many peaks in a row, whose spacings and heights lie within the ratios, are a rhythm.</summary>
    private const int EvenPeaks = 6;
    private const double SpacingRatio = 1.2, HeightRatio = 1.5;

    /// <summary>
    /// Narrow waves repeat too loosely for the difference to vanish, but at the slower rates they still make a peak each.
    /// </summary>
    public static bool IsIn(List<Peak> peaks)
    {
        double shortest = double.PositiveInfinity, longest = 0, lowest = double.PositiveInfinity, highest = 0;
        for (int i = peaks.Count - EvenPeaks + 1; i > 0 && i < peaks.Count; i++)
        {
            double spacing = (peaks[i].Index - peaks[i - 1].Index) / (double)Trace.Rate;
            (shortest, longest) = (Math.Min(shortest, spacing), Math.Max(longest, spacing));
            (lowest, highest) = (Math.Min(lowest, peaks[i].Height), Math.Max(highest, peaks[i].Height));
        }

        return shortest < Physiology.ShortestInterval && longest < SpacingRatio * shortest && highest < HeightRatio * lowest;
    }

    public static bool IsIn(Trace trace, long centre)
    {
        var wave = trace.Window(centre - Length / 2, Length);
        double energy = TensorPrimitives.SumOfSquares(wave), otherEnergy = energy, sum = 0, before = 0;
        for (int lag = 1; lag <= LongestPeriod + 1; lag++)
        {
            var other = trace.Window(centre - Length / 2 - lag, Length + 1);
            otherEnergy += other[0] * other[0] - other[Length] * other[Length];
            double difference = energy + otherEnergy - 2 * TensorPrimitives.Dot(wave, other[..Length]);
            if (difference > before && before * (lag - 1) < Repeat * sum)
            {
                return lag > ShortestPeriod;
            }

            (sum, before) = (sum + difference, difference);
        }

        return false;
    }
}

using System.Numerics;
using System.Runtime.InteropServices;

namespace Fiducia.HeartRate.Detection;

internal static class SmallSample
{
    /// <summary>
    /// An interpolated quantile of a few dozen numbers. The k-th smallest is the largest that has at most k below it, and counting
    /// those by vectors is several times as fast as sorting, whose branches cannot be predicted.
    /// </summary>
    public static double Quantile(ReadOnlySpan<double> values, double share)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(values);
        var rest = values[(vectors.Length * Vector<double>.Count)..];
        double rank = share * (values.Length - 1), lower = double.NegativeInfinity, upper = lower;
        int k = (int)rank;
        foreach (double value in values)
        {
            var counts = Vector<long>.Zero;
            foreach (var others in vectors)
            {
                counts -= Vector.LessThan(others, new Vector<double>(value));
            }

            long below = Vector.Sum(counts);
            foreach (double other in rest)
            {
                below += other < value ? 1 : 0;
            }

            lower = (below <= k) & (value > lower) ? value : lower;
            upper = (below <= k + 1) & (value > upper) ? value : upper;
        }

        return double.Lerp(lower, upper, rank - k);
    }
}

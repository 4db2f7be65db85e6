namespace Fiducia.Numerics;

/// <summary>Summaries of a sample. Each is NaN for an empty one.</summary>
internal static class Statistics
{
    /// <summary>Turns a median absolute deviation into a normal distribution's standard deviation.</summary>
    public const double SigmaPerMedianDeviation = 1.4826;

    public static double Rms(IEnumerable<double> values) => Math.Sqrt(values.Select(v => v * v).DefaultIfEmpty(double.NaN).Average());

    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    public static double Quantile(IEnumerable<double> values, double share) => QuantileInPlace([.. values], share);

    /// <summary>Sorts the values; allocates nothing.</summary>
    public static double MedianInPlace(Span<double> values) => QuantileInPlace(values, 0.5);

    /// <summary>Sorts the values and interpolates between the two nearest; allocates nothing.</summary>
    public static double QuantileInPlace(Span<double> values, double share)
    {
        if (values.IsEmpty)
        {
            return double.NaN;
        }

        values.Sort();
        double rank = share * (values.Length - 1);
        int below = (int)rank;
        return rank == below ? values[below] : double.Lerp(values[below], values[below + 1], rank - below);
    }
}

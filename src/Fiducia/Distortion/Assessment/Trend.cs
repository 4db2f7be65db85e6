using MathNet.Numerics.Distributions;

namespace Fiducia.Distortion;

/// <summary>The least-squares line of an error against distance, with a two-sided t test of its slope.</summary>
internal sealed record Trend(double Intercept, double SlopePerMm, double SlopeStandardError, double RSquared, double PValue)
{
    // Distances that spread less than this, in mm², differ by little more than jitter.
    private const double LeastVariance = 1;

    /// <summary>Null when the points cannot give a slope.</summary>
    public static Trend? Of(IReadOnlyList<double> distances, IReadOnlyList<double> errors)
    {
        int n = distances.Count;
        double meanX = distances.Average(), meanY = errors.Average();
        double xx = distances.Sum(x => (x - meanX) * (x - meanX)), yy = errors.Sum(y => (y - meanY) * (y - meanY));
        if (n < 3 || xx < LeastVariance * n || yy == 0)
        {
            return null;
        }

        double xy = distances.Zip(errors, (x, y) => (x - meanX) * (y - meanY)).Sum(), slope = xy / xx;
        double standardError = Math.Sqrt(Math.Max(0, yy - slope * xy) / (n - 2) / xx);
        double p = standardError > 0 ? 2 * StudentT.CDF(0, 1, n - 2, -Math.Abs(slope) / standardError) : 0;
        return new Trend(meanY - slope * meanX, slope, standardError, slope * xy / yy, p);
    }
}

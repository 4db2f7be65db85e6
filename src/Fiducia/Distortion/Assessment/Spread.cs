using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>The usual summary of a sample of errors. The 95th percentile and the maximum are of their sizes.</summary>
internal sealed record Spread(double Mean, double? Sd, double Rms, double P95, double Max)
{
    public static Spread Of(IEnumerable<double> values)
    {
        double[] all = [.. values];
        double mean = all.Average();
        double? sd = all.Length > 1 ? Math.Sqrt(all.Sum(value => (value - mean) * (value - mean)) / (all.Length - 1)) : null;
        return new Spread(mean, sd, Statistics.Rms(all), Statistics.Quantile(all.Select(Math.Abs), 0.95), all.Max(Math.Abs));
    }
}

/// <summary>Of a vector error: its length, and its signed components.</summary>
internal sealed record VectorSpread(Spread Size, Spread X, Spread Y, Spread Z)
{
    public static VectorSpread Of(IReadOnlyList<Vec3> errors) => new(
        Spread.Of(errors.Select(e => e.Length)), Spread.Of(errors.Select(e => e.X)), Spread.Of(errors.Select(e => e.Y)),
            Spread.Of(errors.Select(e => e.Z)));
}

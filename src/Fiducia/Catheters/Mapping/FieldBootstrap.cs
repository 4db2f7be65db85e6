using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The first guess of the fields, from nothing: a weighted linear regression of each drive on where the magnetic sensors
/// put their catheters' electrodes. It needs only to be near enough for the filter to linearise about.
/// </summary>
internal sealed class FieldBootstrap(DriveGraph graph)
{
    // The points must span this many mm in their thinnest direction.
    private const double LeastSpread = 2.5;

    // The misfit in mm, as a multiple of that span: the most that will do, and what no field gives.
    private const double WorstMisfit = 3, NoSignal = 10;

    private readonly Regression[] drives = new Regression[graph.Drives.Count];

    /// <summary>Adds one electrode's impedances, with the variance of its place in mm².</summary>
    public void Add(Vec3 place, double variance, ReadOnlySpan<double> ohms)
    {
        for (int d = 0; d < drives.Length; d++)
        {
            if (double.IsFinite(ohms[d]))
            {
                drives[d].Add(place, ohms[d], 1 / variance);
            }
        }
    }

    public void Clear() => Array.Clear(drives);

    /// <summary>Whether the points so far determine a linear field. Points that were plainly no signal are forgotten.</summary>
    public bool IsReady(Channels channels)
    {
        double misfit = 0, thinnest = double.PositiveInfinity;
        for (int d = 0; d < drives.Length; d++)
        {
            thinnest = channels.Uses(d) ? Math.Min(thinnest, PrincipalAxes.Of(drives[d].Places.Covariance).Values.Z) : thinnest;
            misfit += channels.Uses(d) ? drives[d].Misfit : 0;
        }

        if (!(channels.Count >= 3 && thinnest > LeastSpread * LeastSpread))
        {
            return false;
        }

        double drowning = Math.Sqrt(misfit / thinnest) / OhmsPerMm(channels);
        if (!(drowning < NoSignal))
        {
            Clear();
        }

        return drowning < WorstMisfit;
    }

    /// <summary>Sets the field's origin, scale and linear part, and clears the rest.</summary>
    public void Start(ImpedanceField field, Channels channels)
    {
        Array.ForEach(field.Weights, weights => Array.Clear(weights.Values));
        (field.Origin, field.OhmsPerMm) = (drives[uint.TrailingZeroCount(channels.Drives)].Places.Centre, OhmsPerMm(channels));
        Span<double> terms = stackalloc double[drives.Length], combined = stackalloc double[channels.Count];
        for (int k = 0; k < 4; k++)
        {
            // The harmonics begin 1, z, x, y.
            for (int d = 0; d < drives.Length; d++)
            {
                terms[d] = k == 0 ? drives[d].At(field.Origin) : SolidHarmonics.Radius * drives[d].Gradient[(k + 1) % 3];
            }

            channels.Combine(terms, 1 / field.OhmsPerMm, combined);
            for (int c = 0; c < channels.Count; c++)
            {
                field.AddToTerm(k, channels.FromFields(c), combined[c]);
            }
        }
    }

    private double OhmsPerMm(Channels channels)
    {
        double sum = 0;
        for (int d = 0; d < drives.Length; d++)
        {
            sum += channels.Uses(d) ? drives[d].Gradient.LengthSquared : 0;
        }

        return Math.Sqrt(sum / 3);
    }

    // Running weighted means and covariances.
    private struct Regression
    {
        private double mean, variance;
        private Vec3 covariance;

        public RunningSpread Places { get; private set; }

        public readonly Vec3 Gradient => Places.Covariance.Inverse() * covariance;

        public readonly double Misfit => variance - Gradient.Dot(covariance);

        public readonly double At(Vec3 place) => mean + Gradient.Dot(place - Places.Centre);

        public void Add(Vec3 place, double value, double weight)
        {
            Vec3 offset = place - Places.Centre;
            Places = Places.With(place, weight);
            double share = weight / Places.Weight, excess = value - mean;
            mean += share * excess;
            covariance = (1 - share) * (covariance + share * excess * offset);
            variance = (1 - share) * (variance + share * excess * excess);
        }
    }
}

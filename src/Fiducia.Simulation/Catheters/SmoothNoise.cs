using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// A random vector that varies smoothly with time, each coordinate with a standard deviation of about 1: a cubic B-spline
/// through a ring of random knots. It has no state, so the truth can be asked for at any time and in any order.
/// </summary>
internal sealed class SmoothNoise
{
    // The spline averages its knots, which shrinks their spread to this on the whole.
    private const double SplineSigma = 0.692;

    private readonly Vec3[] knots;
    private readonly double interval;

    /// <param name="random">Draws the knots.</param>
    /// <param name="seconds">About the time between knots. It and the ring's length vary, so two signals never repeat
    /// together.</param>
    public SmoothNoise(SeededRandom random, double seconds)
    {
        interval = seconds * random.Uniform(0.85, 1.15);
        knots = [.. Enumerable.Range(0, 300 + random.Index(200)).Select(_ => random.GaussianVector(1 / SplineSigma))];
    }

    /// <summary>The weights of four successive knots at a share of the way from the second to the third.</summary>
    public static void SplineWeights(double t, Span<double> weights)
    {
        double s = 1 - t;
        (weights[0], weights[3]) = (s * s * s / 6, t * t * t / 6);
        (weights[1], weights[2]) = (2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - s * s * (1 - s / 2));
    }

    public Vec3 At(double time)
    {
        double place = time / interval, whole = Math.Floor(place);
        Span<double> weights = stackalloc double[4];
        SplineWeights(place - whole, weights);
        int first = (int)((long)whole % knots.Length) + knots.Length;
        Vec3 sum = default;
        for (int k = 0; k < 4; k++)
        {
            sum += weights[k] * knots[(first + k) % knots.Length];
        }

        return sum;
    }
}

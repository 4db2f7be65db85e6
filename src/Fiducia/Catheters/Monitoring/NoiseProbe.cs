using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Takes the white noise out of smooth signals. The third divided difference of four samples, at any times, cancels a
/// parabola; scaled to unit norm, it has the variance of the noise.
/// </summary>
internal sealed class NoiseProbe(int signals)
{
    private const int Depth = 4;

    private readonly Matrix history = new(Depth, signals);
    private readonly double[] times = new double[Depth], noise = new double[signals];
    private int next, seen;

    /// <summary>One draw of each signal's noise: NaN where a value was missing or stuck, and nothing for the first three samples.</summary>
    public ReadOnlySpan<double> Add(double time, ReadOnlySpan<double> values)
    {
        values.CopyTo(history.Row(next));
        times[next] = time;
        (next, seen) = ((next + 1) % Depth, Math.Min(Depth, seen + 1));
        if (seen < Depth)
        {
            return [];
        }

        Span<double> weights = [1, 1, 1, 1];
        for (int i = 0; i < Depth; i++)
        {
            for (int j = 0; j < Depth; j++)
            {
                weights[i] /= i == j ? 1 : times[i] - times[j];
            }
        }

        Array.Clear(noise);
        double norm = Math.Sqrt(Dense.Dot(weights, weights));
        for (int i = 0; i < Depth; i++)
        {
            Dense.AddScaled(noise, history.Row(i), weights[i] / norm);
        }

        // A signal that is stuck says nothing about its noise.
        for (int k = 0; k < noise.Length; k++)
        {
            bool stuck = history[0, k] == history[1, k] && history[1, k] == history[2, k] && history[2, k] == history[3, k];
            noise[k] = stuck ? double.NaN : noise[k];
        }

        return noise;
    }
}

using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>A block that moves at a rate which fades: x′ = v, v′ = −v/τ + w. Exact for any interval.</summary>
/// <param name="value">What moves.</param>
/// <param name="rate">Its rate.</param>
/// <param name="memory">τ, in seconds.</param>
internal sealed class DampedVelocity(StateBlock value, VectorBlock rate, double memory) : IProcessModel
{
    private readonly StateBlock[] blocks = [value, rate];

    /// <summary>The standard deviation of each component of the rate, in the long run.</summary>
    public double RateSigma { get; set; }

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Advance(double seconds, Jacobians transition)
    {
        double kept = Math.Exp(-seconds / memory), travel = memory * (1 - kept);
        Span<double> step = stackalloc double[rate.Dimension];
        Dense.AddScaled(step, rate.Values, travel);
        value.Correct(step);
        Dense.Scale(rate.Values, kept);
        if (transition.Wanted)
        {
            transition[value, rate].AddToDiagonal(travel);
            transition[rate, rate].AddToDiagonal(kept - 1);
        }
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
        double variance = RateSigma * RateSigma, lost = 1 - Math.Exp(-seconds / memory);
        covariance[value, value].AddToDiagonal(
            variance * memory * memory * Math.Max(0, 2 * seconds / memory - 2 * lost - lost * lost));
        covariance[value, rate].AddToDiagonal(variance * memory * lost * lost);
        covariance[rate, value].AddToDiagonal(variance * memory * lost * lost);
        covariance[rate, rate].AddToDiagonal(variance * lost * (2 - lost));
    }
}

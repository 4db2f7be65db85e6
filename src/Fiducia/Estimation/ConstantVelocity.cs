using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// A block that moves at a rate, x ← x ⊞ v t, while the rate takes a random walk (white acceleration). On a curved
/// manifold the transition is exact to first order in the turn of one step.
/// </summary>
/// <param name="value">What moves.</param>
/// <param name="rate">Its rate, of the same dimension.</param>
/// <param name="rateWalk">For each component, the standard deviation that the rate gains in one second.</param>
internal sealed class ConstantVelocity(StateBlock value, VectorBlock rate, params double[] rateWalk) : IProcessModel
{
    private readonly StateBlock[] blocks = [value, rate];

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Advance(double seconds, Jacobians transition)
    {
        Span<double> step = stackalloc double[rate.Dimension];
        Dense.AddScaled(step, rate.Values, seconds);
        value.Correct(step);
        if (transition.Wanted)
        {
            transition[value, rate].AddToDiagonal(seconds);
        }
    }

    public void AddNoise(double seconds, Jacobians covariance) => AddNoise(seconds, 1, covariance);

    /// <summary>The same, with the variances scaled.</summary>
    public void AddNoise(double seconds, double scale, Jacobians covariance)
    {
        for (int i = 0; i < rate.Dimension; i++)
        {
            double gained = scale * rateWalk[i] * rateWalk[i] * seconds;
            covariance[value, value][i, i] += gained * seconds * seconds / 3;
            covariance[value, rate][i, i] += gained * seconds / 2;
            covariance[rate, value][i, i] += gained * seconds / 2;
            covariance[rate, rate][i, i] += gained;
        }
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Magnetometers;

/// <summary>Each value of a block is zero, give or take σ.</summary>
internal sealed class NearZero(VectorBlock block, double sigma) : IMeasurementModel
{
    private readonly StateBlock[] blocks = [block];

    public int Dimension => block.Dimension;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        for (int i = 0; i < block.Dimension; i++)
        {
            residual[i] = block.Values[i] / sigma;
        }

        if (jacobians.Wanted)
        {
            jacobians[block].AddToDiagonal(1 / sigma);
        }
    }
}

/// <summary>Chosen values of several blocks add up to zero.</summary>
internal sealed class ZeroSum(IReadOnlyList<(VectorBlock Block, int Index)> terms) : IMeasurementModel
{
    // Tight beside any gain's error, yet loose enough to leave the equations well conditioned.
    private const double Sigma = 3e-4;

    private readonly StateBlock[] blocks = [.. terms.Select(term => term.Block).Distinct()];

    public int Dimension => 1;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        residual[0] = terms.Sum(term => term.Block.Values[term.Index]) / Sigma;
        for (int i = 0; i < terms.Count && jacobians.Wanted; i++)
        {
            jacobians[terms[i].Block][0, terms[i].Index] = 1 / Sigma;
        }
    }
}

/// <summary>
/// Stops a motion of a pose that no measurement sees, such as the roll of a sensor with one axis. Its residual is always
/// zero, so it pulls nowhere: it only keeps steps, and the covariance, out of that direction.
/// </summary>
internal sealed class HeldMotion(PoseBlock pose, Func<(Vec3 Shift, Vec3 Turn)> motion, double stiffness) : IMeasurementModel
{
    private readonly StateBlock[] blocks = [pose];

    public int Dimension => 1;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        residual[0] = 0;
        if (jacobians.Wanted)
        {
            (Vec3 shift, Vec3 turn) = motion();
            (stiffness * shift).CopyTo(jacobians[pose].Row(0));
            (stiffness * turn).CopyTo(jacobians[pose].Row(0)[3..]);
        }
    }
}

using Fiducia.Estimation;

namespace Fiducia.Fluoroscopy;

/// <summary>An offset that swings about zero at roughly one frequency: x″ + 2ζω x′ + ω² x = w. Exact for any interval.</summary>
/// <param name="offset">x.</param>
/// <param name="rate">x′.</param>
/// <param name="omega">ω, in radians a second.</param>
/// <param name="damping">ζ, below 1. The band of frequencies is about 2ζω wide.</param>
internal sealed class Resonance(VectorBlock offset, VectorBlock rate, double omega, double damping) : IProcessModel
{
    private readonly StateBlock[] blocks = [offset, rate];

    /// <summary>The standard deviation of each component of the offset, in the long run. The rate's is ω times as much.</summary>
    public double Sigma { get; set; }

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Advance(double seconds, Jacobians transition)
    {
        var (xx, xv, vx, vv) = Transition(seconds);
        for (int i = 0; i < offset.Dimension; i++)
        {
            double x = offset.Values[i], v = rate.Values[i];
            (offset.Values[i], rate.Values[i]) = (xx * x + xv * v, vx * x + vv * v);
        }

        if (transition.Wanted)
        {
            AddToDiagonals(transition, xx - 1, xv, vx, vv - 1);
        }
    }

    // Q = P∞ − F P∞ Fᵀ, with P∞ = σ² diag(1, ω²).
    public void AddNoise(double seconds, Jacobians covariance)
    {
        var (xx, xv, vx, vv) = Transition(seconds);
        double px = Sigma * Sigma, pv = px * omega * omega, cross = -(xx * vx * px + xv * vv * pv);
        AddToDiagonals(covariance, px - xx * xx * px - xv * xv * pv, cross, cross, pv - vx * vx * px - vv * vv * pv);
    }

    private (double, double, double, double) Transition(double seconds)
    {
        double decay = damping * omega, ringing = omega * Math.Sqrt(1 - damping * damping), kept = Math.Exp(-decay * seconds);
        var (sin, cos) = Math.SinCos(ringing * seconds);
        double swing = kept * sin / ringing;
        return (kept * cos + decay * swing, swing, -omega * omega * swing, kept * cos - decay * swing);
    }

    private void AddToDiagonals(Jacobians matrix, double xx, double xv, double vx, double vv)
    {
        matrix[offset, offset].AddToDiagonal(xx);
        matrix[offset, rate].AddToDiagonal(xv);
        matrix[rate, offset].AddToDiagonal(vx);
        matrix[rate, rate].AddToDiagonal(vv);
    }
}

using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// How a catheter tends to bend in this patient: each mode is a Gauss–Markov process about a usual value. Both that and its
/// variance are learned, so that a stiff catheter is learned to be stiff, and one that is never flat is not expected to be.
/// </summary>
internal sealed class BendHabit(BendingModes modes)
{
    // In seconds: how long the variances and the usual shape are remembered.
    private const double VarianceMemory = 10, UsualMemory = 30;

    // The limits of a mode's variance, as shares of what its geometry suggests. A loop may narrow in any vein, so its
    // tightening is never learned away.
    private const double LeastShare = 0.02, GreatestShare = 1.5, LeastTightening = 0.3;

    // A stiff catheter cannot show a new bend, only a misfit. An excess misfit of this many times the usual frees all its modes.
    private const double Strained = 5;

    // In seconds: what the first guess counts for.
    private const double GuessMemory = 2;

    private readonly double[] usual = new double[modes.Sigmas.Length], variances = [.. modes.Sigmas.Select(sigma => sigma * sigma)];
    private readonly (double Square, double Known)[] means = [.. modes.Sigmas.Select(sigma => (sigma * sigma / 2, 0.5))];
    private double learnedFor = GuessMemory;

    /// <summary>
    /// An estimate a with variance P has E[a²] = v − P, so v is the mean of a² over the mean of 1 − P/v (MacKay's update).
    /// </summary>
    public void Adapt(ReadOnlySpan<double> bend, Matrix covariance, double misfit, double seconds)
    {
        learnedFor = Math.Min(VarianceMemory, learnedFor + seconds);
        double share = seconds / learnedFor, leastShare = Math.Clamp((misfit - 1) / Strained, LeastShare, 1);
        for (int k = 0; k < variances.Length; k++)
        {
            double prior = modes.Sigmas[k] * modes.Sigmas[k], swing = bend[k] - usual[k];
            usual[k] += Math.Min(1, seconds / UsualMemory) * swing;
            means[k].Square = double.Lerp(means[k].Square, swing * swing, share);
            means[k].Known = double.Lerp(means[k].Known, Math.Max(0.01, 1 - covariance[k, k] / variances[k]), share);
            double least = k == variances.Length - 1 && modes.Curve.IsCurved ? Math.Max(LeastTightening, leastShare) : leastShare;
            variances[k] = Math.Clamp(means[k].Square / means[k].Known, least * prior, GreatestShare * prior);
        }
    }

    /// <summary>Lets a bend return toward the usual one, keeping a share of its departure.</summary>
    public void Relax(VectorBlock bend, double kept, Jacobians transition)
    {
        Dense.Scale(bend.Values, kept);
        Dense.AddScaled(bend.Values, usual, 1 - kept);
        if (transition.Wanted)
        {
            transition[bend, bend].AddToDiagonal(kept - 1);
        }
    }

    public void AddNoise(double kept, Matrix covariance)
    {
        for (int k = 0; k < variances.Length; k++)
        {
            covariance[k, k] += variances[k] * (1 - kept * kept);
        }
    }
}

using Fiducia.Geometry;

namespace Fiducia.Fluoroscopy;

/// <summary>Turns hypotheses into the one estimate that is reported.</summary>
internal static class Verdict
{
    // In millimetres: a tip less certain than the first is not "ok", and than the second not worth a number.
    private const double MostOkSigma = 8, MostSigma = 15;

    // A share of all the probability: confirmed tracks need it to be believed, and rivals that have it spoil an "ok".
    private const double LeastShare = 0.05;

    // A hypothesis further than this squared Mahalanobis distance from the best is a rival, and not a variant of it.
    private const double RivalDistance = 25;

    /// <summary>The best confirmed hypothesis, with a covariance that also covers the others.</summary>
    public static TipEstimate Of(IReadOnlyList<Hypothesis> hypotheses, double time, int plane)
    {
        Hypothesis[] confirmed = [.. hypotheses.Where(hypothesis => hypothesis.IsConfirmed)];
        double all = hypotheses.Sum(Weight), believed = confirmed.Sum(Weight);
        if (confirmed.Length == 0 || believed < LeastShare * all)
        {
            return Lost(time, plane);
        }

        Belief best = confirmed[0].Belief;
        Mat3 covariance = default;
        double axisVariance = 0, rivals = all - believed;
        foreach (Hypothesis hypothesis in confirmed)
        {
            Belief other = hypothesis.Belief;
            Vec3 offset = other.Tip - best.Tip;
            double share = Weight(hypothesis) / believed, angle = other.Axis.AngleTo(best.Axis);
            covariance += share * (other.TipCovariance + Mat3.Outer(offset, offset));
            axisVariance += share * (other.AxisVariance + angle * angle);
            rivals += (best.TipCovariance + Mat3.Identity).MahalanobisSquared(offset) > RivalDistance ? Weight(hypothesis) : 0;
        }

        bool isSure = confirmed[0].IsSeenTwice && rivals < LeastShare * all;
        return Describe(best, covariance, axisVariance, isSure, time, plane) with { Sighting = confirmed[0].Sighting };
    }

    public static TipEstimate Describe(
        Belief belief, in Mat3 covariance, double axisVariance, bool isSure, double time, int plane) =>
        !(covariance.Trace < MostSigma * MostSigma) ? Lost(time, plane) : new()
        {
            Time = time,
            Plane = plane,
            Status = isSure && covariance.Trace < MostOkSigma * MostOkSigma ? TipStatus.Ok : TipStatus.Inferred,
            Position = belief.Tip,

            // The geometry is likely as wrong in the two directions that cannot be checked as in the one that can.
            Covariance = covariance + belief.Misalignment * belief.Misalignment / 2 * Mat3.Identity,
            Misalignment = belief.Misalignment,
            Axis = belief.KnowsAxis ? belief.Axis : null,
            AxisUncertainty = belief.KnowsAxis ? Math.Sqrt(axisVariance) : null,
        };

    private static TipEstimate Lost(double time, int plane) => new() { Time = time, Plane = plane, Status = TipStatus.Lost };

    private static double Weight(Hypothesis hypothesis) => Math.Exp(hypothesis.LogWeight);
}

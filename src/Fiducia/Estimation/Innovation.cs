namespace Fiducia.Estimation;

/// <summary>How a measurement compared with its prediction.</summary>
/// <param name="Accepted">Whether it passed the gate.</param>
/// <param name="DistanceSquared">rᵀS⁻¹r, which is χ² with the model's dimension when all is well; infinite if S is singular.</param>
/// <param name="LogDeterminant">ln det S, with S in units of the measurement's noise.</param>
internal readonly record struct Innovation(bool Accepted, double DistanceSquared, double LogDeterminant)
{
    public static Innovation Unusable => new(false, double.PositiveInfinity, 0);

    /// <summary>Up to a constant of the noise: for weighing hypotheses about the same measurement.</summary>
    public double LogLikelihood => -0.5 * (DistanceSquared + LogDeterminant);
}

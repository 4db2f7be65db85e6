namespace Fiducia.Catheters;

/// <summary>
/// How wrong the harmonics are around one catheter, as variances in mm² of each field. Both follow the residuals, so they
/// rise near a wall and where the field has not been learned.
/// </summary>
internal sealed class ModelError
{
    private const double CommonFloor = 0.08, VaryingFloor = 0.03;
    private const double CommonMemory = 1, VaryingMemory = 0.2, CommonGain = 0, Tie = 1;
    private const double SettlingMemory = 0.04, Largest = 25;

    private double common = Largest, varying = Largest;

    /// <summary>The variance of the part that the catheter's electrodes share: its local error state.</summary>
    public double Common => CommonGain * common + Tie * varying + CommonFloor * CommonFloor;

    /// <summary>The variance of the part that differs between them.</summary>
    public double Varying => varying + VaryingFloor * VaryingFloor;

    /// <summary>Starts wide, so that the first linearisations are not believed.</summary>
    public void Restart() => (common, varying) = (Largest, Largest);

    /// <summary>Admits errors of at least these sizes, in mm.</summary>
    public void Raise(double commonSigma, double varyingSigma) =>
        (common, varying) = (Math.Max(common, commonSigma * commonSigma), Math.Max(varying, varyingSigma * varyingSigma));

    /// <summary>Takes the mean squares of the local error, and of the fit's residual beyond electrical noise.</summary>
    public void Observe(double commonSquared, double varyingSquared, double seconds, bool settling)
    {
        common = Math.Clamp(double.Lerp(common, commonSquared, Share(CommonMemory)), 0, Largest);
        varying = Math.Clamp(double.Lerp(varying, varyingSquared, Share(VaryingMemory)), 0, Largest);

        double Share(double memory) => Math.Min(0.5, seconds / (settling ? SettlingMemory : memory));
    }
}

namespace Fiducia.Catheters;

/// <summary>
/// How wrong the field is around one catheter, as variances in mm² of each field. The level follows the residuals of
/// the catheter's fit, so it rises near a wall and where the field has not been learned.
/// </summary>
internal sealed class ModelError
{
    // In mm: what harmonics of low order miss even in the middle of a chamber, and the most that is ever believed.
    private const double CommonFloor = 0.05, VaryingFloor = 0.024, Largest = 5;

    // In mm²: no sound fit is this bad.
    private const double Hopeless = 2;

    // In seconds.
    private const double Memory = 0.2, SettlingMemory = 0.04, PeakMemory = 0.7;

    private double level = Largest * Largest;

    /// <summary>The variance of the part that the catheter's electrodes share: its local error state.</summary>
    public double Common => Varying + CommonFloor * CommonFloor;

    /// <summary>The variance of the part that differs between them.</summary>
    public double Varying => level + VaryingFloor * VaryingFloor;

    /// <summary>The level's recent peak, without the floor.</summary>
    public double Peak { get; private set; }

    /// <summary>For how many seconds the fit has been hopeless.</summary>
    public double HopelessFor { get; private set; }

    /// <summary>Starts wide, so that the first linearisations are not believed.</summary>
    public void Restart() => (level, HopelessFor) = (Largest * Largest, 0);

    public void Raise(double sigma) => level = Math.Max(level, sigma * sigma);

    /// <summary>Takes the mean square of the fit's residual beyond electrical noise.</summary>
    public void Observe(double meanSquare, double seconds, bool settling)
    {
        double share = Math.Min(0.5, seconds / (settling ? SettlingMemory : Memory));
        level = double.MinNumber(Math.Max(0, double.Lerp(level, meanSquare, share)), Largest * Largest);
        HopelessFor = level < Hopeless ? 0 : HopelessFor + seconds;
        Peak = Math.Max(level, settling ? 0 : Peak * Math.Exp(-seconds / PeakMemory));
    }
}

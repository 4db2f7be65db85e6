namespace Fiducia.Catheters;

/// <summary>A running variance that spikes cannot pull, in whatever unit the data has.</summary>
internal struct NoiseLevel
{
    private const int Memory = 200;

    private int count, quietRun;

    public double Variance { get; private set; }

    /// <summary>Adds the mean square of a few draws of the noise.</summary>
    public void Add(double meanSquare)
    {
        if (double.IsFinite(meanSquare))
        {
            // Early on a short memory lets go of a wild first sample.
            count = Math.Min(count + 1, 4 * Memory);
            double clipped = Variance > 0 ? Math.Min(meanSquare, 5 * Variance) : meanSquare;

            // Once the level is known, thirty times it is interference, and only a long spell of that moves it.
            bool wild = count > Memory && meanSquare > 900 * Variance;
            Variance = double.Lerp(Variance, clipped, (wild ? 0.2 : 4.0) / (count + 3));

            // When a spell of interference ends, the level falls at once.
            quietRun = meanSquare < 0.05 * Variance ? quietRun + 1 : 0;
            Variance *= quietRun > 5 ? 0.7 : 1;
        }
    }
}

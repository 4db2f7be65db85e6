using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// A reading that always rises, at a pace that swings about its mean: the count of beats or breaths, or an operator's
/// progress along a path. The pace is rate · (1 + swing · the mean of two cosines).
/// </summary>
internal sealed class UnevenClock(SeededRandom random, double rate, double swing, double period)
{
    private readonly double start = random.Uniform();
    private readonly double fast = Math.Tau / (period * random.Uniform(0.6, 0.8)), fastPhase = random.Uniform(0, Math.Tau);
    private readonly double slow = Math.Tau / (period * random.Uniform(1.3, 1.9)), slowPhase = random.Uniform(0, Math.Tau);

    public double At(double time) =>
        start + rate * (time + swing / 2 * (Math.Sin(fast * time + fastPhase) / fast + Math.Sin(slow * time + slowPhase) / slow));

    /// <summary>The time at which the clock shows a reading.</summary>
    public double TimeOf(double reading)
    {
        double even = (reading - start) / rate, early = even - period, late = even + period;
        while (late - early > 1e-9)
        {
            double middle = (early + late) / 2;
            (early, late) = At(middle) < reading ? (middle, late) : (early, middle);
        }

        return late;
    }
}

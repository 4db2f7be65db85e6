using Fiducia.Numerics;

namespace Fiducia.Simulation.HeartRate;

/// <summary>A true beat: the time of its R wave and the interval before it, in seconds, and where it arose.</summary>
internal readonly record struct SimulatedBeat(double Time, double Interval, bool IsVentricular = false, bool HasPWave = true)
{
    /// <summary>Breaths a second.</summary>
    public const double BreathingFrequency = 0.25;

    /// <summary>A premature beat comes after this share of the interval, and a compensatory pause follows it.</summary>
    private const double Coupling = 0.6;

    public static IEnumerable<SimulatedBeat> Of(HeartScenario scenario)
    {
        var random = new SeededRandom(scenario.Seed);
        double mean = 60 / scenario.Rate, time = random.Uniform(0.3, 0.6), interval = mean;
        bool premature = false;
        while (time < scenario.Duration)
        {
            if (!scenario.Pauses.Any(pause => time >= pause.Start && time < pause.End))
            {
                bool ventricular = premature || scenario.Rhythm == HeartRhythm.Ventricular;
                yield return new(time, interval, ventricular, HasPWave: !ventricular && scenario.Rhythm != HeartRhythm.Fibrillation);
            }

            double sinus = mean * (1 + 0.04 * Math.Sin(2 * Math.PI * BreathingFrequency * time) + random.Gaussian(0.01));
            bool compensating = premature;
            premature = !premature
                && (scenario.Rhythm == HeartRhythm.Bigeminy || (scenario.Rhythm == HeartRhythm.Ectopic && random.Index(7) == 0));
            interval = scenario.Rhythm == HeartRhythm.Fibrillation
                ? Math.Max(0.3, mean * Math.Exp(random.Gaussian(0.22)))
                : sinus * (premature ? Coupling : compensating ? 2 - Coupling : 1);
            time += interval;
        }
    }

    /// <summary>Normal beats at given times, in ascending order, for a heart that another simulator drives.</summary>
    public static IEnumerable<SimulatedBeat> At(IEnumerable<double> times)
    {
        double? previous = null;
        foreach (double time in times)
        {
            yield return new(time, time - previous ?? 0.8);
            previous = time;
        }
    }
}

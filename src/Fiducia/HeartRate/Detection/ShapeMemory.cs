using Fiducia.Numerics;

namespace Fiducia.HeartRate.Detection;

/// <summary>The few QRS shapes that one lead keeps showing. Each focus in the heart repeats its shape, and noise does not.</summary>
internal sealed class ShapeMemory
{
    /// <summary>A shape covers 100 ms to each side, and may be shifted by 30 ms to fit.</summary>
    private const int Reach = 20, Slack = 6, Length = 2 * Reach;

    private const int Capacity = 8;
    private const int SightingsToTrust = 3;
    private const double SameShape = 0.85;

    /// <summary>A shape is the mean of about this many beats.</summary>
    private const int Averaged = 12;

    private readonly List<Shape> shapes = [];

    public bool IsEmpty => !shapes.Exists(shape => shape.Sightings >= SightingsToTrust);

    /// <summary>The likeness of the waves at two indices.</summary>
    public static double Likeness(Trace trace, long index, long otherIndex)
    {
        var wave = trace.Around(index, Reach + Slack);
        double energy = Energy(wave), best = 0;
        for (int shift = -Slack; shift <= Slack; shift++)
        {
            var other = trace.Around(otherIndex + shift, Reach + Slack);
            best = Math.Max(best, Likeness(Dense.Dot(wave, other), energy, Energy(other)));
        }

        return best;
    }

    /// <summary>The likeness of the wave at an index to the nearest trusted shape.</summary>
    public double Recognise(Trace trace, long index) => Nearest(trace, index, SightingsToTrust).Likeness;

    public void Learn(Trace trace, long index)
    {
        var (shape, likeness, start) = Nearest(trace, index, 1);
        if (shape is null || likeness < SameShape)
        {
            if (shapes.Count == Capacity)
            {
                // A shape is kept for ten seconds a sighting, so that a burst of artefacts displaces only other artefacts.
                shapes.Remove(shapes.MinBy(old => old.LastSeen + 10L * Trace.Rate * old.Sightings)!);
            }

            shapes.Add(shape = new Shape());
            start = index - Reach;
        }

        shape.Sightings = Math.Min(shape.Sightings + 1, Averaged);
        shape.LastSeen = index;
        var wave = trace.Window(start, Length);
        for (int i = 0; i < Length; i++)
        {
            shape.Samples[i] += (wave[i] - shape.Samples[i]) / shape.Sightings;
        }

        shape.Energy = Energy(shape.Samples);
    }

    private static double Energy(ReadOnlySpan<double> wave) => Dense.Dot(wave, wave);

    /// <summary>2·x·y / (x·x + y·y): 1 for equal waves, and less as they differ in shape or size.</summary>
    private static double Likeness(double product, double energy, double otherEnergy) => 2 * product / (energy + otherEnergy);

    private (Shape? Shape, double Likeness, long Start) Nearest(Trace trace, long index, int leastSightings)
    {
        (Shape? Shape, double Likeness, long Start) best = default;
        double energy = Energy(trace.Window(index - Reach - Slack - 1, Length));
        for (long start = index - Reach - Slack; start <= index - Reach + Slack; start++)
        {
            var wave = trace.Window(start, Length);
            energy = Math.Max(0, energy + wave[^1] * wave[^1] - trace[start - 1] * trace[start - 1]);
            foreach (var shape in shapes)
            {
                double likeness = shape.Sightings < leastSightings
                    ? 0
                    : Likeness(Dense.Dot(wave, shape.Samples), energy, shape.Energy);
                if (likeness > best.Likeness)
                {
                    best = (shape, likeness, start);
                }
            }
        }

        return best;
    }

    private sealed class Shape
    {
        public double[] Samples { get; } = new double[Length];

        public double Energy { get; set; }

        public int Sightings { get; set; }

        public long LastSeen { get; set; }
    }
}

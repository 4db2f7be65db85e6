using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>Breathing and the heartbeat, and how they carry whatever lies in the heart.</summary>
internal sealed class Physiology(PhantomOptions options, SeededRandom random)
{
    // The contraction peaks at half of this share of the beat, and the heart rests after it.
    private const double ContractionShare = 0.7;

    private readonly UnevenClock breaths = new(random, options.BreathsPerMinute / 60, swing: 0.15, period: 25);
    private readonly UnevenClock beats = new(random, options.BeatsPerMinute / 60, swing: 0.08, period: 9);
    private readonly SmoothNoise depth = new(random, seconds: 9);
    private readonly Vec3 beatDirection = random.Direction();

    /// <summary>How far a beat carries the heart.</summary>
    public Vec3 BeatShift => options.HeartbeatMm * beatDirection;

    /// <summary>0 with the breath out, about 1 at the top of an ordinary one.</summary>
    public double Breath(double time)
    {
        double wave = Math.Abs(Math.Sin(Math.PI * breaths.At(time)));
        return options.Breathing * (1 + 0.12 * depth.At(time).X) * wave * wave * wave;
    }

    /// <summary>The share of the time from the last beat to the next, from 0 up to 1.</summary>
    public double CardiacPhase(double time)
    {
        double beat = Math.Floor(beats.At(time)), last = beats.TimeOf(beat);
        return Math.Max(0, (time - last) / (beats.TimeOf(beat + 1) - last));
    }

    public IEnumerable<double> BeatTimes()
    {
        for (double beat = Math.Ceiling(beats.At(0)); beats.TimeOf(beat) < options.Duration; beat++)
        {
            yield return beats.TimeOf(beat);
        }
    }

    /// <summary>0 at rest, and 1 at the height of a beat.</summary>
    public double Contraction(double time)
    {
        double count = beats.At(time), share = (count - Math.Floor(count)) / ContractionShare;
        return share < 1 ? (1 - Math.Cos(Math.Tau * share)) / 2 : 0;
    }

    /// <summary>How far the heart lies from its place at rest.</summary>
    public Vec3 Displacement(double time) => Breath(time) * Anatomy.BreathShift + options.HeartbeatMm * Contraction(time) * beatDirection;
}

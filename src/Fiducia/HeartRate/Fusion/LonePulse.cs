using Fiducia.HeartRate.Detection;
using Fiducia.HeartRate.Motion;
using Fiducia.Numerics;

namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// Decides how far pulses can be believed when no lead bears them out. Motion makes waves that look like pulses, so once it has
/// begun the rate comes from the spectrum until the pulses are clean again. And an early beat may eject too little to show,
/// so an interval has no rate where the rhythm suggests that it hides one.
/// </summary>
internal sealed class LonePulse(ChannelTrack[] tracks)
{
    /// <summary>Mean qualities under which motion has begun, and over which it may have ended.</summary>
    private const double MovingQuality = 0.7, StillQuality = 0.95;

    /// <summary>Seconds to each side of an interval over which the quality is averaged.</summary>
    private const double Reach = 2;

    /// <summary>Seconds of clean pulses that end the motion if they are not at the rate that was followed through it.</summary>
    private const double SecondsToOverrule = 12;

    /// <summary>A wave this many times the largest recent pulse is motion, however clean it looks.</summary>
    private const double Surge = 2;

    /// <summary>The share by which two readings of one rate may differ.</summary>
    private const double SameRate = 0.1;

    /// <summary>Pulses that tell the rhythm.</summary>
    private const int Remembered = 12;

    /// <summary>
    /// Mean changes from pulse to pulse in the logarithms of interval and of size. Breathing stays under both; over both, early
    /// beats are weak enough for some to be lost.
    /// </summary>
    private const double IrregularInterval = 0.15, IrregularSize = 0.15;

    /// <summary>Over the usual interval: an early beat and its pause last from the first to the second.</summary>
    private const double ShortestHiding = 1.4, LongestHiding = 2.3;

    /// <summary>Hidden beats only lengthen intervals, so the usual one is a low quantile.</summary>
    private const double UsualQuantile = 0.25;

    private readonly ChannelTrack[] pulses = [.. tracks.Where(track => track.IsPulseWave)];
    private readonly MotionRate motion = new(tracks);
    private readonly List<(double Length, double Size)> recent = [];
    private bool moving;
    private double lastDisturbed;

    public void Review(JudgedInterval interval, Hypothesis beat, bool restsOnPulses)
    {
        if (!restsOnPulses || pulses.Length == 0)
        {
            moving &= interval.Status != HeartRateStatus.Ok;
            recent.Clear();
            return;
        }

        FollowMotion(interval, beat.Wave.Bulk);
        bool hides = MayHideABeat(interval.Length, beat.Wave.Bulk);
        if (interval.Status == HeartRateStatus.Ok && (moving || hides))
        {
            interval.Status = HeartRateStatus.Artefact;
        }
    }

    /// <summary>Takes each second's reading from the beats, in order, and puts the spectrum's in its place during motion.</summary>
    public Reading Review(double time, Reading reading)
    {
        if (reading.Rate is { } rate)
        {
            motion.Anchor(time, rate, reading.Deviation ?? 0);
            return reading;
        }

        if (reading.Status != HeartRateStatus.Artefact || pulses.Length == 0)
        {
            return reading;
        }

        // Where clean pulses leave room for a beat, an average would hide the doubt.
        return motion.At(time) is { } tracked && (moving || BestQuality(time, time) < StillQuality) ? tracked : reading;
    }

    private void FollowMotion(JudgedInterval interval, double size)
    {
        bool surges = recent.Count >= Remembered / 2 && recent.TrueForAll(pulse => size > Surge * pulse.Size);
        double quality = surges || PulsesDisagreeAt(interval.Start) ? 0 : BestQuality(interval.Start, interval.End);
        lastDisturbed = quality < StillQuality ? interval.End : lastDisturbed;
        bool expected = motion.Expected == 0 || Math.Abs(60 / interval.Length / motion.Expected - 1) < SameRate;
        bool striding = motion.IsStriding && 60 / interval.Length > StrideTracker.SlowestStride;
        moving = quality < MovingQuality
            || (moving && (striding || interval.End - lastDisturbed <= (expected ? 0 : SecondsToOverrule)));
    }

    /// <summary>One heart cannot give two clean pulse waves different rates.</summary>
    private bool PulsesDisagreeAt(double time)
    {
        double shortest = double.PositiveInfinity, longest = 0;
        foreach (var track in pulses)
        {
            if (track.IsSteadyAt(time) && track.OwnIntervalAt(time + track.Timing.Delay, 2) is { } own)
            {
                (shortest, longest) = (Math.Min(shortest, own.Length), Math.Max(longest, own.Length));
            }
        }

        return longest > ShortestHiding * shortest;
    }

    private double BestQuality(double from, double to)
    {
        double best = 0;
        foreach (var track in pulses)
        {
            (double sum, int count) = (0, 0);
            for (double time = Math.Max(from, to - 2 * Reach) - Reach; time < to + Reach; time += Tick.Seconds)
            {
                var condition = track.ConditionAt(time);
                (sum, count) = condition.IsNoisy || condition.Quality > 0 ? (sum + condition.Quality, count + 1) : (sum, count);
            }

            best = Math.Max(best, count == 0 ? 0 : sum / count);
        }

        return best;
    }

    private bool MayHideABeat(double length, double size)
    {
        recent.Add((length, size));
        recent.RemoveRange(0, Math.Max(0, recent.Count - Remembered));
        Span<double> lengths = stackalloc double[recent.Count];
        double lengthChange = 0, sizeChange = 0;
        for (int i = 0; i < recent.Count; i++)
        {
            var (now, before) = (recent[i], recent[Math.Max(0, i - 1)]);
            lengths[i] = now.Length;
            lengthChange += Change(now.Length, before.Length) / recent.Count;
            sizeChange += Change(now.Size, before.Size) / recent.Count;
        }

        double stretch = length / Statistics.QuantileInPlace(lengths, UsualQuantile);
        bool settled = recent is [.., var third, var second, _]
            && Change(length, second.Length) + Change(length, third.Length) < SameRate;
        return (lengthChange > IrregularInterval && sizeChange > IrregularSize)
            || (stretch > ShortestHiding && stretch < LongestHiding && !settled);

        // Capped, so that one pause does not make a rhythm irregular.
        static double Change(double value, double before) => Math.Min(0.4, Math.Abs(Math.Log(value / before)));
    }
}

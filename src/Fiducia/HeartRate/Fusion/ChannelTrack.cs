using System.Runtime.InteropServices;
using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>One channel's recent past on the common clock: its candidates, its conditions, its delay and its own beats.</summary>
internal sealed class ChannelTrack
{
    /// <summary>Seconds of candidates that the fusion may still ask about.</summary>
    private const double CandidateMemory = 6;

    private const double ClearEvidence = 2;

    /// <summary>Seconds: the longest interval of a channel that is beating, and the span in which a rhythm is looked for.</summary>
    private const double LongestBeating = 2.5, RhythmSpan = 6;

    /// <summary>The intervals of a steady rhythm lie within this ratio of each other.</summary>
    private const double SteadyRatio = 1.5;

    /// <summary>A pulse with this share of the usual rise is neither a dicrotic wave nor a ripple.</summary>
    private const double FullPulse = 0.6;

    private readonly List<Candidate> candidates = [];
    private readonly List<double> waves = [], waveBulks = [];
    private readonly float[] slopes;
    private readonly Condition[] conditions;
    private readonly BeatSelector selector;
    private readonly double tolerance;
    private long ticks;
    private int proposed;
    private double lastInRhythm = double.NegativeInfinity;

    public ChannelTrack(HeartChannel channel, BeatSource source, DelayEstimator delay, double secondsKept)
    {
        (Channel, Source, Timing) = (channel, source, delay);
        conditions = new Condition[Tick.At(secondsKept) + 1];
        slopes = new float[IsPulseWave ? conditions.Length * Tick.Steps : 0];
        selector = new BeatSelector(beat => OwnBeats.Add(beat.Time));

        // Leads see an ectopic complex peak at different moments; a pulse also varies with the filling of the heart.
        tolerance = channel.Kind == HeartChannelKind.Ecg ? 0.1 : 0.12;
    }

    public HeartChannel Channel { get; }

    public BeatSource Source { get; }

    public bool IsPulseWave => Source is PulseDetector;

    public DelayEstimator Timing { get; }

    /// <summary>The beats that this channel gives alone, on its own time.</summary>
    public List<double> OwnBeats { get; } = [];

    public Condition Latest => conditions[(ticks + conditions.Length - 1) % conditions.Length];

    /// <summary>Takes the next tick from the source. A source that has ended has no signal.</summary>
    public void Advance()
    {
        conditions[ticks++ % conditions.Length] = Source.Conditions.TryDequeue(out var condition) ? condition : default;
        double now = ticks * Tick.Seconds;
        while (Source.Candidates.TryPeek(out var candidate) && candidate.Time < now)
        {
            candidates.Add(Source.Candidates.Dequeue());
            selector.Add(new Hypothesis(candidate, candidate.Evidence));
            if (candidate.Evidence > ClearEvidence)
            {
                AddWave(candidate);
            }
        }

        for (long step = (ticks - 1) * Tick.Steps; step < ticks * Tick.Steps && Source is PulseDetector pulse; step++)
        {
            slopes[step % slopes.Length] = pulse.Slopes.TryDequeue(out double slope) ? (float)slope : 0;
        }

        selector.AdvanceTo(now);
        for (; proposed > 0 && candidates[0].Time < now - CandidateMemory; proposed--)
        {
            candidates.RemoveAt(0);
        }

        while (OwnBeats.Count > 0 && OwnBeats[0] < now - conditions.Length * Tick.Seconds)
        {
            OwnBeats.RemoveAt(0);
        }
    }

    /// <summary>The condition when the channel would show a beat of this time.</summary>
    public Condition ConditionAt(double time) =>
        conditions[Math.Clamp(Tick.At(time + Timing.Delay), 0, ticks - 1) % conditions.Length];

    /// <summary>A fast rhythm takes two checks to be believed, so it reaches back to the first.</summary>
    public bool IsTooFastAt(double time) => ConditionAt(time).IsTooFast || ConditionAt(time + 2).IsTooFast;

    /// <summary>The channel's clear waves for the beats between two times. They are on its own clock.</summary>
    public ReadOnlySpan<double> WavesBetween(double from, double to)
    {
        int first = WavesBefore(from + Timing.Delay);
        return CollectionsMarshal.AsSpan(waves)[first..Math.Max(first, WavesBefore(to + Timing.Delay))];
    }

    /// <summary>
    /// The time of the last beat that the channel showed clearly before a time. The last of all is never forgotten.
    /// </summary>
    public double LastWaveBefore(double time) =>
        WavesBefore(time + Timing.Delay) is > 0 and var count ? waves[count - 1] - Timing.Delay : double.NegativeInfinity;

    /// <summary>Seconds from the last clear wave that was part of a rhythm. Negative if one has been seen since.</summary>
    public double SilenceAt(double time) => time + Timing.Delay - lastInRhythm;

    public bool IsBeatingAround(double time) =>
        !WavesBetween(time - LongestBeating, time).IsEmpty && !WavesBetween(time, time + LongestBeating).IsEmpty;

    /// <summary>The channel is clean, and its last four clear waves up to a time are about evenly spaced.</summary>
    public bool IsSteadyAt(double time)
    {
        if (!ConditionAt(time).IsClean || WavesBetween(time - RhythmSpan, time + tolerance) is not [.., var a, var b, var c, var d])
        {
            return false;
        }

        double longest = Math.Max(Math.Max(b - a, c - b), Math.Max(d - c, time + Timing.Delay - d));
        return longest < SteadyRatio * Math.Min(b - a, Math.Min(c - b, d - c));
    }

    /// <summary>Whether a clear wave, given on the channel's own clock, is about as large as the one before.</summary>
    public bool IsFullPulse(double wave) => WavesBefore(wave) is > 0 and var i && waveBulks[i] > FullPulse * waveBulks[i - 1];

    /// <summary>The slopes centred on a time, or the latest ones.</summary>
    public void CopySlopes(double time, Span<float> window)
    {
        long first = Math.Min((long)((time + Timing.Delay) / Tick.StepSeconds) + window.Length / 2, ticks * Tick.Steps)
            - window.Length;
        for (int i = 0; i < window.Length; i++)
        {
            window[i] = first + i < 0 ? 0 : slopes[(first + i) % slopes.Length];
        }
    }

    /// <summary>Gives each candidate once, with its delay taken off, when its time is before the limit.</summary>
    public bool TryPropose(double limit, out Candidate candidate)
    {
        bool due = proposed < candidates.Count && candidates[proposed].Time - Timing.Delay < limit;
        candidate = due ? OnHeartTime(candidates[proposed++]) : default;
        return due;
    }

    /// <summary>The strongest candidate that could be a beat of this time, with its delay taken off.</summary>
    public Candidate? CandidateFor(double time)
    {
        Candidate? best = null;
        foreach (var candidate in candidates)
        {
            if (Math.Abs(candidate.Time - Timing.Delay - time) <= tolerance && !(best?.Evidence >= candidate.Evidence))
            {
                best = OnHeartTime(candidate);
            }
        }

        return best;
    }

    public void LearnDelay(double beat)
    {
        Span<double> lags = stackalloc double[16];
        int count = 0;
        foreach (var candidate in candidates)
        {
            if (candidate.Evidence > ClearEvidence && Math.Abs(candidate.Time - beat) <= Timing.Longest && count < lags.Length)
            {
                lags[count++] = candidate.Time - beat;
            }
        }

        if (count > 0 || ConditionAt(beat).Quality > 0.5)
        {
            Timing.Add(lags[..count]);
        }
    }

    /// <summary>The channel's own interval that covers a time on its own clock, unless it is too long or has a gap in it.</summary>
    public (double Start, double Length)? OwnIntervalAt(double time, double longest)
    {
        int found = OwnBeats.BinarySearch(time), next = found >= 0 ? found + 1 : ~found;
        if (next == 0 || next == OwnBeats.Count || OwnBeats[next] - OwnBeats[next - 1] > longest)
        {
            return null;
        }

        for (long tick = Tick.At(OwnBeats[next - 1]) + 1; tick < Tick.At(OwnBeats[next]); tick++)
        {
            if (!conditions[tick % conditions.Length].HasSignal)
            {
                return null;
            }
        }

        return (OwnBeats[next - 1], OwnBeats[next] - OwnBeats[next - 1]);
    }

    private void AddWave(Candidate wave)
    {
        lastInRhythm = waves is [.., var first, _, _] && wave.Time - first < RhythmSpan ? wave.Time : lastInRhythm;
        waves.Add(wave.Time);
        waveBulks.Add(wave.Bulk);
        while (waves.Count > 1 && waves[1] < wave.Time - conditions.Length * Tick.Seconds)
        {
            waves.RemoveAt(0);
            waveBulks.RemoveAt(0);
        }
    }

    private int WavesBefore(double ownTime) => waves.BinarySearch(ownTime) is var found && found >= 0 ? found : ~found;

    private Candidate OnHeartTime(Candidate candidate) => candidate with { Time = candidate.Time - Timing.Delay };
}

using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>One channel's recent past on the common clock: its candidates, its conditions, its delay and its own beats.</summary>
internal sealed class ChannelTrack
{
    /// <summary>Seconds of candidates that the fusion may still ask about.</summary>
    private const double CandidateMemory = 6;

    private const double ClearEvidence = 2;

    private readonly List<Candidate> candidates = [];
    private readonly Condition[] conditions;
    private readonly BeatSelector selector;
    private readonly double tolerance;
    private long ticks;
    private int proposed;

    public ChannelTrack(HeartChannel channel, BeatSource source, DelayEstimator delay, double secondsKept)
    {
        (Channel, Source, Timing) = (channel, source, delay);
        conditions = new Condition[Tick.At(secondsKept) + 1];
        selector = new BeatSelector(beat => OwnBeats.Add(beat.Time));

        // Leads see an ectopic complex peak at different moments; a pulse also varies with the filling of the heart.
        tolerance = channel.Kind == HeartChannelKind.Ecg ? 0.1 : 0.12;
    }

    public HeartChannel Channel { get; }

    public BeatSource Source { get; }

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
            selector.Add(new Hypothesis(candidate.Time, candidate.Evidence));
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

    private Candidate OnHeartTime(Candidate candidate) => candidate with { Time = candidate.Time - Timing.Delay };
}

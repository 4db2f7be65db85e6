namespace Fiducia.HeartRate.Detection;

/// <summary>Beats that were found elsewhere.</summary>
internal sealed class BeatTimeSource : BeatSource
{
    /// <summary>Enough for a lone channel to outweigh any rhythm, but not once a second channel has missed the beat.</summary>
    private const double BeatEvidence = 11;

    /// <summary>A list has no signal quality. After this many seconds without a beat it stops contradicting the others.</summary>
    private const double SilentAfter = 3;

    /// <summary>Nor does it contradict them before it has this many beats, so that a stray row is harmless.</summary>
    private const int BeatsToCount = 3;

    /// <summary>Seconds. A list does not say how well it is timed; this is usual for a detector of R waves.</summary>
    private const double Jitter = 0.003;

    /// <summary>This many intervals in a row under the shortest are a rhythm, and no stray rows.</summary>
    private const int FastIntervalsToCount = 3;

    private double now, lastBeat = double.NegativeInfinity;
    private long ticks, beats, fastIntervals;

    public override double Duration => now;

    public override double MissEvidence => -7;

    public void Add(double time)
    {
        AdvanceTo(time);
        var beat = new Candidate(time, BeatEvidence, Jitter);
        Candidates.Enqueue(beat);
        Glimpses.Enqueue((Steps + 1, beat));
        fastIntervals = time - lastBeat < Physiology.ShortestInterval ? fastIntervals + 1 : 0;
        (lastBeat, beats) = (time, beats + 1);
    }

    public void AdvanceTo(double time)
    {
        now = Math.Max(now, time);
        Steps = Tick.At(now) * Tick.Steps + Math.Min(Tick.Steps - 1, (long)(now % Tick.Seconds / Tick.StepSeconds));
        for (; ticks < Tick.At(now); ticks++)
        {
            CloseTick();
        }
    }

    public override void Finish() => CloseTick();

    private void CloseTick()
    {
        bool active = beats >= BeatsToCount && ticks * Tick.Seconds - lastBeat < SilentAfter;
        bool fast = fastIntervals >= FastIntervalsToCount && ticks * Tick.Seconds - lastBeat < Physiology.ShortestInterval;
        Conditions.Enqueue(new Condition(HasSignal: true, IsNoisy: false, Quality: active ? 1 : 0) { IsTooFast = fast });
    }
}

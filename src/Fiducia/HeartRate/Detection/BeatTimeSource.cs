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

    private double now, lastBeat = double.NegativeInfinity;
    private long ticks, beats;

    public override double Duration => now;

    public override double MissEvidence => -7;

    public void Add(double time)
    {
        AdvanceTo(time);
        Candidates.Enqueue(new Candidate(time, BeatEvidence));
        AddPromptBeat(time);
        (lastBeat, beats) = (time, beats + 1);
    }

    public void AdvanceTo(double time)
    {
        now = Math.Max(now, time);
        for (; ticks < Tick.At(now); ticks++)
        {
            CloseTick();
        }
    }

    public override void Finish() => CloseTick();

    private void CloseTick()
    {
        bool active = beats >= BeatsToCount && ticks * Tick.Seconds - lastBeat < SilentAfter;
        Conditions.Enqueue(new Condition(HasSignal: true, IsNoisy: false, Quality: active ? 1 : 0));
    }
}

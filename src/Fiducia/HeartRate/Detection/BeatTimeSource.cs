namespace Fiducia.HeartRate.Detection;

/// <summary>Beats that were found elsewhere.</summary>
internal sealed class BeatTimeSource : BeatSource
{
    /// <summary>Enough for a lone channel to outweigh any rhythm, but not once a second channel has missed the beat.</summary>
    private const double BeatEvidence = 11;

    /// <summary>A list has no signal quality. After this many seconds without a beat it stops contradicting the others.</summary>
    private const double SilentAfter = 3;

    private double now, lastBeat = double.NegativeInfinity;
    private long ticks;

    public override double Duration => now;

    public override double MissEvidence => -7;

    public void Add(double time)
    {
        AdvanceTo(time);
        Candidates.Enqueue(new Candidate(time, BeatEvidence));
        AddPromptBeat(time);
        lastBeat = time;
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

    private void CloseTick() =>
        Conditions.Enqueue(new Condition(HasSignal: true, IsNoisy: false, ticks * Tick.Seconds - lastBeat < SilentAfter ? 1 : 0));
}

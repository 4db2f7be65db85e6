namespace Fiducia.HeartRate.Detection;

/// <summary>All decisions are taken on one clock, so results do not depend on how the samples were cut into blocks.</summary>
internal static class Tick
{
    public const double Seconds = 0.25;

    public static long At(double time) => (long)Math.Floor(time / Seconds);
}

/// <summary>A wave that may be a beat. Its evidence is ln p(wave | beat) − ln p(wave | no beat).</summary>
internal readonly record struct Candidate(double Time, double Evidence);

/// <summary>A channel during one tick. Quality runs from 0 to 1; it is 0, without being noisy, before any beat is known.</summary>
internal readonly record struct Condition(bool HasSignal, bool IsNoisy, double Quality);

/// <summary>Turns one channel's input into candidates and a condition a tick. Times count from the channel's start.</summary>
internal abstract class BeatSource
{
    private const int PromptBeatsKept = 64;

    /// <summary>In time order, and complete up to the end of the last queued condition.</summary>
    public Queue<Candidate> Candidates { get; } = new();

    public Queue<Condition> Conditions { get; } = new();

    /// <summary>The latest likely beats, known seconds before they are decided. They serve the live phase.</summary>
    public Queue<double> PromptBeats { get; } = new();

    /// <summary>Seconds of input so far.</summary>
    public abstract double Duration { get; }

    /// <summary>The log probability that a clean channel of this sort shows nothing of a real beat.</summary>
    public abstract double MissEvidence { get; }

    /// <summary>Judges the input that was waiting for what follows it.</summary>
    public abstract void Finish();

    protected void AddPromptBeat(double time)
    {
        PromptBeats.Enqueue(time);
        if (PromptBeats.Count > PromptBeatsKept)
        {
            PromptBeats.Dequeue();
        }
    }
}

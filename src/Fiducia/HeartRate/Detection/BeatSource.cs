namespace Fiducia.HeartRate.Detection;

/// <summary>
/// All decisions are taken on one clock, so results do not depend on how the samples were cut into blocks. Final ones are taken
/// once a tick, and provisional ones at each of its steps.
/// </summary>
internal static class Tick
{
    public const double Seconds = 0.25, StepSeconds = Seconds / Steps;
    public const int Steps = 5;

    public static long At(double time) => (long)Math.Floor(time / Seconds);
}

/// <summary>A wave that may be a beat.</summary>
/// <param name="Time">Seconds.</param>
/// <param name="Evidence">ln p(wave | beat) − ln p(wave | no beat).</param>
/// <param name="Jitter">The standard deviation of the time, in seconds.</param>
/// <param name="Bulk">An ECG wave's swing at low frequencies, or a pulse's rise, in the channel's unit.</param>
/// <param name="Offset">Seconds from the centre of the wave's energy to its time.</param>
/// <param name="IsSlight">The wave is small enough for a P wave, and far less bulky than complexes that recur beside it.</param>
internal readonly record struct Candidate(
    double Time, double Evidence, double Jitter, double Bulk = 1, double Offset = 0, bool IsSlight = false);

/// <summary>A channel during one tick.</summary>
/// <param name="HasSignal">The samples are neither missing nor frozen.</param>
/// <param name="IsNoisy">Noise could hide a beat.</param>
/// <param name="Quality">From 0 to 1. It is 0 before any beat is known.</param>
internal readonly record struct Condition(bool HasSignal, bool IsNoisy, double Quality)
{
    /// <summary>No rhythm has followed a jolt or a loss of signal, so the sensor may be off the patient.</summary>
    public bool IsUpset { get; init; }

    /// <summary>The wave repeats sooner than beats can be told apart.</summary>
    public bool IsTooFast { get; init; }

    /// <summary>Without beats, the lead still swings about as far as they did, too slowly to show in the QRS band.</summary>
    public bool IsRestless { get; init; }

    /// <summary>The lead shows complete block.</summary>
    public bool IsBlocked { get; init; }

    /// <summary>A beat would show, so its absence means something.</summary>
    public bool IsClean => Quality >= 0.5 && !IsUpset;
}

/// <summary>Turns one channel's input into candidates and a condition a tick. Times count from the channel's start.</summary>
internal abstract class BeatSource
{
    /// <summary>In time order, and complete up to the end of the last queued condition.</summary>
    public Queue<Candidate> Candidates { get; } = new();

    public Queue<Condition> Conditions { get; } = new();

    /// <summary>Waves as first seen, before what follows them is known, each with the count of steps at which it was.</summary>
    public Queue<(long Step, Candidate Wave)> Glimpses { get; } = new();

    /// <summary>Seconds after a wave by which it has been glimpsed.</summary>
    public virtual double GlimpseLag => 0;

    /// <summary>Whole steps of input so far.</summary>
    public long Steps { get; protected set; }

    /// <summary>Seconds of input so far.</summary>
    public abstract double Duration { get; }

    /// <summary>The log probability that a clean channel of this sort shows nothing of a real beat.</summary>
    public abstract double MissEvidence { get; }

    /// <summary>Judges the input that was waiting for what follows it.</summary>
    public abstract void Finish();
}

namespace Fiducia.HeartRate;

/// <summary>Whether a second has a rate, or why not.</summary>
public enum HeartRateStatus
{
    /// <summary>The rate is known.</summary>
    Ok,

    /// <summary>The channels are too disturbed to tell where the beats are.</summary>
    Artefact,

    /// <summary>There is a signal, but no interval between two beats covers this second.</summary>
    NoBeats,

    /// <summary>Every channel is missing or flat.</summary>
    NoSignal,

    /// <summary>Trustworthy channels disagree, as when the ECG runs on and the pulse stops.</summary>
    Conflict,

    /// <summary>The waves repeat faster than <see cref="HeartRateOptions.HighestRate"/> lets beats be told apart.</summary>
    TooFast,
}

/// <summary>A fused heartbeat.</summary>
public readonly record struct Heartbeat
{
    /// <summary>Seconds, at the R wave. Without an ECG it is put 0.2 s before a pressure pulse, or 0.3 s before a pleth's.</summary>
    public required double Time { get; init; }

    /// <summary>Seconds since the beat before. Null if that is too long ago, or a gap or an artefact may hide a beat between.</summary>
    public required double? Interval { get; init; }

    /// <summary>The beat was named at first sight, and may not be confirmed.</summary>
    public bool IsProvisional { get; init; }
}

/// <summary>The heart rate at one whole second.</summary>
public sealed record HeartRateSample
{
    /// <summary>Seconds.</summary>
    public required double Time { get; init; }

    /// <summary>Whether the rate is known, or why not.</summary>
    public required HeartRateStatus Status { get; init; }

    /// <summary>
    /// Beats a minute: 60 over the interval that covers this second or, where motion hides single pulses, their rate over 8 s.
    /// Null unless the status is ok.
    /// </summary>
    public required double? Rate { get; init; }

    /// <summary>The standard deviation of <see cref="Rate"/>, in beats a minute.</summary>
    public double? RateDeviation { get; init; }

    /// <summary>The rate averaged over the last few seconds, as a monitor shows it. Null unless the status is ok.</summary>
    public required double? SmoothedRate { get; init; }

    /// <summary>The standard deviation of <see cref="SmoothedRate"/>, in beats a minute.</summary>
    public double? SmoothedRateDeviation { get; init; }

    /// <summary>The rate rests on provisional beats, and may be revised.</summary>
    public bool IsProvisional { get; init; }

    /// <summary>What each channel says, in the order they were given.</summary>
    public required IReadOnlyList<ChannelRate> Channels { get; init; }
}

/// <summary>One channel's part in a <see cref="HeartRateSample"/>.</summary>
public readonly record struct ChannelRate
{
    /// <summary>Beats a minute from this channel alone, or null if it has no interval here.</summary>
    public required double? Rate { get; init; }

    /// <summary>The channel's share of the fused result. The shares add up to 1 when the status is ok, and are 0 otherwise.</summary>
    public required double Weight { get; init; }

    /// <summary>From 0, when beats cannot be told from noise, to 1.</summary>
    public required double Quality { get; init; }
}

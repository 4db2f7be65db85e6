namespace Fiducia.HeartRate;

/// <summary>What a channel measures. An earlier kind times a beat more sharply than a later one.</summary>
public enum HeartChannelKind
{
    /// <summary>An electrocardiogram lead.</summary>
    Ecg,

    /// <summary>Arterial blood pressure.</summary>
    Pressure,

    /// <summary>A pulse oximeter's plethysmogram.</summary>
    Pleth,
}

/// <summary>One source of heartbeats: a waveform, or beat times that were found elsewhere.</summary>
public sealed record HeartChannel
{
    /// <summary>The name used in messages.</summary>
    public required string Name { get; init; }

    /// <summary>What the channel measures.</summary>
    public required HeartChannelKind Kind { get; init; }

    /// <summary>Samples a second: at least 50 for an ECG and 20 for a pulse wave. Null for a channel of beat times.</summary>
    public required double? SampleRate { get; init; }

    /// <summary>
    /// The samples' unit, if known. Any scale works without it. With mV, uV or mmHg, waves too small to be beats are ignored.
    /// </summary>
    public string? Unit { get; init; }
}

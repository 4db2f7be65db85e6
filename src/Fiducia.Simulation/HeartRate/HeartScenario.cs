namespace Fiducia.Simulation.HeartRate;

internal enum HeartRhythm
{
    /// <summary>Regular, quickening a little with each breath.</summary>
    Sinus,

    /// <summary>Sinus rhythm in which about one beat in eight is a premature ventricular one.</summary>
    Ectopic,

    /// <summary>Every second beat is a premature ventricular one.</summary>
    Bigeminy,

    /// <summary>Atrial fibrillation: no P waves, and intervals at random.</summary>
    Fibrillation,

    /// <summary>A regular run of wide complexes.</summary>
    Ventricular,
}

internal enum HeartFaultKind
{
    /// <summary>Large random waves in the band of the beats.</summary>
    Motion,

    /// <summary>The sensor holds its last value.</summary>
    Flat,

    /// <summary>The samples are missing.</summary>
    Gap,
}

/// <summary>Something that spoils a channel between two times, in seconds.</summary>
internal sealed record HeartFault(HeartFaultKind Kind, double Start, double End);

/// <summary>What a simulated heart does. Times are in seconds.</summary>
internal sealed record HeartScenario
{
    public double Duration { get; init; } = 60;

    /// <summary>Beats a minute.</summary>
    public double Rate { get; init; } = 72;

    public HeartRhythm Rhythm { get; init; }

    /// <summary>Spans without a beat.</summary>
    public IReadOnlyList<(double Start, double End)> Pauses { get; init; } = [];

    public long Seed { get; init; } = 1;
}

/// <summary>How a simulated channel sees the heart. Amplitudes are shares of a normal beat's.</summary>
internal sealed record HeartSensor
{
    public required Fiducia.HeartRate.HeartChannelKind Kind { get; init; }

    public double SampleRate { get; init; } = 250;

    /// <summary>Negative for an inverted signal.</summary>
    public double Gain { get; init; } = 1;

    /// <summary>Seconds from the R wave to a pulse's steepest rise. An ECG ignores it.</summary>
    public double PulseDelay { get; init; } = 0.25;

    public double TWave { get; init; } = 0.3;

    /// <summary>The standard deviation of white noise.</summary>
    public double Noise { get; init; } = 0.01;

    public double Mains { get; init; }

    public double MainsFrequency { get; init; } = 50;

    public IReadOnlyList<HeartFault> Faults { get; init; } = [];
}

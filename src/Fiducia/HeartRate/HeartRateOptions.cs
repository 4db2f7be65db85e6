namespace Fiducia.HeartRate;

/// <summary>How the channels' rates become one.</summary>
public enum HeartRateMethod
{
    /// <summary>Fuse the beats, weighing signal quality, pulse delay and rhythm. The rate follows from the fused beats.</summary>
    Beats,

    /// <summary>Weigh each channel's rate by its inverse squared innovation, as WO 01/97059 does.</summary>
    Innovation,
}

/// <summary>Settings of a <see cref="HeartRateEstimator"/>.</summary>
public sealed record HeartRateOptions
{
    /// <summary>How the rate is fused. The beats and the phase are the same with either method.</summary>
    public HeartRateMethod Method { get; init; } = HeartRateMethod.Beats;

    /// <summary>The time of every channel's first sample, in seconds.</summary>
    public double StartTime { get; init; }

    /// <summary>A longer interval between beats, in seconds, has no rate. Four seconds is the usual definition of asystole.</summary>
    public double LongestInterval { get; init; } = 4;

    /// <summary>The lowest rate to expect, a minute. A lower one is still reported.</summary>
    public double LowestRate { get; init; }

    /// <summary>
    /// The highest rate to expect, a minute, up to 1,500. With the lowest it sets the time scale of the detectors: give 300 and 800
    /// for a mouse. A higher rate is still reported if its beats can be told apart, and is <see cref="HeartRateStatus.TooFast"/> if not.
    /// </summary>
    public double HighestRate { get; init; } = 300;

    /// <summary>The filters of <see cref="HeartRateMethod.Innovation"/>.</summary>
    public InnovationFusionOptions Innovation { get; init; } = new();
}

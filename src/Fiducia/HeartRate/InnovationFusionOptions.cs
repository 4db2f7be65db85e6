namespace Fiducia.HeartRate;

/// <summary>Settings of an <see cref="InnovationFusion"/>, in the quantity's unit. The defaults suit beats a minute.</summary>
public sealed record InnovationFusionOptions
{
    /// <summary>Q: the variance of the quantity's change from one measurement to the next.</summary>
    public double ProcessVariance { get; init; } = 5;

    /// <summary>R: the variance of a measurement.</summary>
    public double MeasurementVariance { get; init; } = 10;

    /// <summary>Where each filter starts.</summary>
    public double InitialValue { get; init; } = 80;

    /// <summary>The variance of <see cref="InitialValue"/>.</summary>
    public double InitialVariance { get; init; } = 100;

    /// <summary>Raise a channel's Q to match its recent innovations, so that it follows an erratic quantity sooner.</summary>
    public bool AdaptProcessVariance { get; init; }

    /// <summary>An innovation beyond this is high. The default is about four standard deviations with the default Q and R.</summary>
    public double HighInnovation { get; init; } = 20;

    /// <summary>Results are dropped once every channel's innovation has stayed high for this many seconds.</summary>
    public double HighDuration { get; init; } = 3;
}

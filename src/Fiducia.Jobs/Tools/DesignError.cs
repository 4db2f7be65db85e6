using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

/// <summary>One design's errors in one environment: a row of designs.csv.</summary>
public sealed class DesignError
{
    private readonly ErrorSummary summary;

    internal DesignError(ErrorSummary summary) => this.summary = summary;

    /// <summary>The design's name.</summary>
    public string Design => summary.Design;

    /// <summary>The environment's name.</summary>
    public string Environment => summary.Environment;

    /// <summary>The RMS error of the tip.</summary>
    public double TipRmsMm => summary.Tip.Rms;

    /// <summary>The largest error of the tip.</summary>
    public double TipMaxMm => summary.Tip.Max;

    /// <summary>The RMS error of the orientation, in radians.</summary>
    public double AngleRms => summary.Angle.Rms;
}

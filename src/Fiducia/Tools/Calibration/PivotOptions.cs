namespace Fiducia.Tools;

/// <summary>How a pivot calibration treats its poses.</summary>
public sealed record PivotOptions
{
    /// <summary>Leaves out poses in which the tip had slipped or the tracker erred. False gives plain least squares.</summary>
    public bool Robust { get; init; } = true;

    /// <summary>
    /// A pose whose tip is this near the pivot, in mm, is always kept. The limit widens by itself for a noisy tracker.
    /// </summary>
    public double Tolerance { get; init; } = 1.5;

    /// <summary>The poses come from a 5-DoF sensor: only their z axes mean anything, and the tip is sought on that axis.</summary>
    public bool AxisOnly { get; init; }
}

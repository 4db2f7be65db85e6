namespace Fiducia.Tools;

/// <summary>A sensor's errors as data sheets state them. The defaults are those of an NDI Aurora 5-DoF coil.</summary>
public sealed record SensorAccuracy
{
    /// <summary>The root mean square of the 3-D position error, in mm.</summary>
    public double Position { get; init; } = 0.7;

    /// <summary>The root mean square of the axis's error (5-DoF) or of the rotation's (6-DoF), in radians.</summary>
    public double Angle { get; init; } = double.DegreesToRadians(0.3);

    /// <summary>
    /// The lever, in mm, at which the angle's error is as large as the position's: what an axis counts for in a fit.
    /// </summary>
    internal double OrientationWeight => Position / Angle;
}

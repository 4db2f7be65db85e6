using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>One sensor or marker on a tool.</summary>
public sealed record ToolSensor
{
    /// <summary>The sensor's name in recordings.</summary>
    public required string Name { get; init; }

    /// <summary>Where the sensor sits in the tool's frame. The axis of a 5-DoF sensor is this pose's z axis.</summary>
    public required Pose SensorToTool { get; init; }

    /// <summary>How much of its pose the sensor measures.</summary>
    public Freedom Freedom { get; init; } = Freedom.Axis;

    /// <summary>The sensor's errors, which set its weight in the fit and the fit's covariance.</summary>
    public SensorAccuracy Accuracy { get; init; } = new();

    internal Vec3 Position => SensorToTool.Position;

    internal Vec3 Axis => SensorToTool.Rotation.AxisZ;

    internal double PositionWeight => 1 / (Accuracy.Position * Accuracy.Position);

    internal double AngleWeight => 1 / (Accuracy.Angle * Accuracy.Angle);

    /// <summary>How many angles the sensor measures: 0, 2 or 3. They share its mean squared angle error equally.</summary>
    internal int Angles => (int)Freedom - 3;

    /// <summary>A 5-DoF sensor with the default accuracy.</summary>
    public static ToolSensor Coil(string name, Vec3 position, Vec3 axis) =>
        new() { Name = name, SensorToTool = new Pose(position, Rotation.Between(Vec3.UnitZ, axis)) };
}

using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>
/// How two sensors on one rigid body seem to move against each other. It needs no reference, but it sees only the
/// difference of their errors: a distortion that moves both alike stays hidden.
/// </summary>
internal sealed class SensorSpacing
{
    public SensorSpacing(IReadOnlyList<(Pose First, Pose Second)> readings, Freedom freedom)
    {
        Midpoints = [.. readings.Select(pair => (pair.First.Position + pair.Second.Position) / 2)];
        Spacings = [.. readings.Select(pair => pair.First.Position.DistanceTo(pair.Second.Position))];
        MedianMm = Statistics.Median(Spacings);
        Deviation = Spread.Of(Spacings.Select(spacing => spacing - MedianMm));
        Trend = Trend.Of(
            [.. Midpoints.Select(point => point.Length)], [.. Spacings.Select(spacing => Math.Abs(spacing - MedianMm))]);
        if (freedom != Freedom.Position)
        {
            Angles = [.. readings.Select(
                pair => double.RadiansToDegrees(pair.First.Rotation.AxisZ.AngleTo(pair.Second.Rotation.AxisZ)))];
            double median = Statistics.Median(Angles);
            (MedianDeg, AngleDeviation) = (median, Spread.Of(Angles.Select(angle => angle - median)));
        }
    }

    public Vec3[] Midpoints { get; }

    public double[] Spacings { get; }

    public double MedianMm { get; }

    /// <summary>Of the spacing from its median.</summary>
    public Spread Deviation { get; }

    /// <summary>Of the deviation's size against the distance from the generator.</summary>
    public Trend? Trend { get; }

    /// <summary>Between the sensors' axes, in degrees.</summary>
    public double[]? Angles { get; }

    public double? MedianDeg { get; }

    public Spread? AngleDeviation { get; }
}

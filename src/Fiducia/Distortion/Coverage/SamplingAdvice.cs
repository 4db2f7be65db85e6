using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>Where the next samples would help most.</summary>
internal static class SamplingAdvice
{
    private const int Most = 6;

    // Suggestions closer together than this share of the box's diagonal would be the same one.
    private const double ApartShare = 0.25;

    /// <summary>Places in the box, apart from each other, where the expected error is large and the samples are far.</summary>
    public static List<(Vec3 Position, double ExpectedMm, double NearestSampleMm)> Places(UncertaintyMap map)
    {
        List<(Vec3 Position, double ExpectedMm, double NearestSampleMm)> advice = [];
        double[] variances = map.Shift.Sampled.Values, gaps = map.PlaceGap.Values;
        foreach (int node in Enumerable.Range(0, BoxGrid.Nodes).OrderByDescending(node => Math.Sqrt(variances[node]) * gaps[node]))
        {
            Vec3 position = map.Box.PositionAt(BoxGrid.CoordinatesOf(node));
            if (advice.Count < Most
                && advice.TrueForAll(other => other.Position.DistanceTo(position) > ApartShare * map.Box.Diagonal))
            {
                advice.Add((position, Math.Sqrt(variances[node]), gaps[node]));
            }
        }

        return advice;
    }

    /// <summary>The axes that lie farthest from every sampled one, with that angle in radians.</summary>
    public static List<(Vec3 Axis, double Gap)> Directions(UncertaintyMap map) =>
    [
        .. new BaseDirections(26).Directions
            .Select(axis => (Axis: axis, Gap: map.Directions.Gap(Rotation.Between(Vec3.UnitZ, axis), Freedom.Axis)))
            .Where(direction => direction.Gap > SampledDirections.SameDirection)
            .OrderByDescending(direction => direction.Gap)
            .Take(Most)
            .Select(direction => (direction.Axis, direction.Gap + map.Directions.Radius)),
    ];
}

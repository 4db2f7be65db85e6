using System.Globalization;
using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// The places of a plate or a stack of plates, from a description such as <c>5x5</c>, <c>6x6x4</c> or <c>5x5+4x4</c>.
/// </summary>
internal static class KnownGrid
{
    private const int MaxPlaces = 1_000_000;

    private static readonly string[] AxisOrders = ["xyz", "yxz", "xzy", "yzx", "zxy", "zyx"];

    /// <summary>When a walk turns round at a row's end, rather than going back to its start.</summary>
    private enum Turning
    {
        Never,
        InLayers,
        Always,
    }

    /// <summary>Each block is centred on the origin, and visited with x fastest, then y, then z.</summary>
    public static List<Vec3> Places(string description, Vec3 spacing) => Places(description, spacing, "xyz", Turning.Never);

    /// <summary>The orders in which people visit a grid, each with its description.</summary>
    public static IEnumerable<(string How, List<Vec3> Places)> Walks(string description, Vec3 spacing) =>
        from axes in AxisOrders
        from turning in Enum.GetValues<Turning>()
        select ($"{(turning == Turning.Never ? "" : "back and forth ")}with {axes[0]} fastest, then {axes[1]}",
            Places(description, spacing, axes, turning));

    private static List<Vec3> Places(string description, Vec3 spacing, string axes, Turning turning)
    {
        List<Vec3> places = [];
        foreach (string block in description.Split('+'))
        {
            int[] sides = [.. block.Split('x', 'X', '×')
                .Select(side => int.TryParse(side, CultureInfo.InvariantCulture, out int n) ? n : 0)];
            if (sides.Length is not (2 or 3) || sides.Min() < 1
                || places.Count + sides.Aggregate(1.0, (all, side) => all * side) > MaxPlaces)
            {
                throw new FiduciaException(
                    $"'{description}' is not a grid of up to {MaxPlaces} places. Write it as 5x5, 6x6x4 or 5x5+4x4.");
            }

            (int fast, int middle, int slow) = (axes[0] - 'x', axes[1] - 'x', axes[2] - 'x');
            int[] counts = [.. sides, 1];
            Vec3 Along(int axis, int step, bool back) =>
                (back ? -1 : 1) * (step - (counts[axis] - 1) / 2.0) * spacing[axis] * Vec3.Unit(axis);
            places.AddRange(
                from layer in Enumerable.Range(0, counts[slow])
                from row in Enumerable.Range(0, counts[middle])
                from step in Enumerable.Range(0, counts[fast])
                let rowsBefore = turning == Turning.Always ? layer * counts[middle] + row : turning == Turning.InLayers ? row : 0
                select Along(slow, layer, false) + Along(middle, row, turning == Turning.Always && layer % 2 == 1)
                    + Along(fast, step, rowsBefore % 2 == 1));
        }

        return places;
    }
}

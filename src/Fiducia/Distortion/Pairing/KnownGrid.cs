using System.Globalization;
using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// The places of a plate or a stack of plates, from a description such as <c>5x5</c>, <c>6x6x4</c> or <c>5x5+4x4</c>.
/// </summary>
internal static class KnownGrid
{
    private const int MaxPlaces = 1_000_000;

    /// <summary>Each block is centred on the origin, and visited with x fastest, then y, then z.</summary>
    public static List<Vec3> Places(string description, Vec3 spacing)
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

            places.AddRange(
                from z in Steps(sides.Length == 3 ? sides[2] : 1, spacing.Z)
                from y in Steps(sides[1], spacing.Y)
                from x in Steps(sides[0], spacing.X)
                select new Vec3(x, y, z));
        }

        return places;
    }

    private static IEnumerable<double> Steps(int count, double spacing) =>
        Enumerable.Range(0, count).Select(i => (i - (count - 1) / 2.0) * spacing);
}

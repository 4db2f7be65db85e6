using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// The blend of Fischer (2005). Base directions point at a cube's 6 faces, its 8 corners too (14), or its 12 edges as well
/// (26), and cut the sphere into triangles. An axis splits its triangle in three, and each base's weight is the share of
/// the area that lies opposite it. One base alone stands for no dependence on direction.
/// </summary>
internal sealed class BaseDirections : IDirectionBasis
{
    // Where each cube direction, with components −1, 0 or 1, is in the list.
    private readonly int[] indexOfCell = new int[27];
    private readonly Vec3[] directions;

    public BaseDirections(int count)
    {
        int[] signs = [1, -1, 0];
        Vec3[] cells = [.. from x in signs from y in signs from z in signs select new Vec3(x, y, z)];
        Vec3[] chosen = [.. ((int[])[1, 3, 2]).SelectMany(nonzero => cells.Where(c => c.LengthSquared == nonzero)).Take(count)];
        directions = [.. chosen.Select(cell => cell.Normalized())];
        for (int i = 0; i < chosen.Length; i++)
        {
            indexOfCell[Key(chosen[i])] = i;
        }
    }

    /// <summary>Faces, then corners, then edges.</summary>
    public IReadOnlyList<Vec3> Directions => directions;

    public int Count => directions.Length;

    public Freedom Needs => Count == 1 ? Freedom.Position : Freedom.Axis;

    public void Evaluate(in Rotation rotation, Span<double> values)
    {
        values.Clear();
        if (Count == 1)
        {
            values[0] = 1;
            return;
        }

        Vec3 n = rotation.AxisZ;
        (int a, int b, int c) = Triangle(n);
        double oppositeA = Area(n, directions[b], directions[c]);
        double oppositeB = Area(n, directions[c], directions[a]);
        double oppositeC = Area(n, directions[a], directions[b]);
        double whole = oppositeA + oppositeB + oppositeC;
        (values[a], values[b], values[c]) = (oppositeA / whole, oppositeB / whole, oppositeC / whole);
    }

    private static int Key(Vec3 cell) => (int)(9 * cell.X + 3 * cell.Y + cell.Z + 13);

    /// <summary>A spherical triangle's area E, from tan(E/2) = |a·(b × c)| / (1 + a·b + b·c + c·a).</summary>
    private static double Area(Vec3 a, Vec3 b, Vec3 c) =>
        2 * Math.Atan2(Math.Abs(a.Dot(b.Cross(c))), 1 + a.Dot(b) + b.Dot(c) + c.Dot(a));

    // The signs of n give its octant, and the order of its components' sizes the part of that octant.
    private (int A, int B, int C) Triangle(Vec3 n)
    {
        double x = Math.Abs(n.X), y = Math.Abs(n.Y), z = Math.Abs(n.Z);
        int largest = x >= y && x >= z ? 0 : y >= z ? 1 : 2, next = (largest + 1) % 3, last = (largest + 2) % 3;
        (next, last) = Math.Abs(n[next]) >= Math.Abs(n[last]) ? (next, last) : (last, next);
        Vec3 first = Face(largest), second = Face(next), third = Face(last), corner = first + second + third;
        (Vec3 b, Vec3 c) = Count switch
        {
            6 => (second, third),
            14 => (second, corner),
            _ => (first + second, corner),
        };
        return (indexOfCell[Key(first)], indexOfCell[Key(b)], indexOfCell[Key(c)]);

        Vec3 Face(int axis) => (n[axis] < 0 ? -1 : 1) * Vec3.Unit(axis);
    }
}

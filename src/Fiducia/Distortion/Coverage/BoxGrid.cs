using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>A quantity at evenly spaced nodes of the sampled box, x fastest, and trilinear between them.</summary>
internal sealed record BoxGrid(double[] Values)
{
    public const int Side = 11, Nodes = Side * Side * Side;

    public static Vec3 CoordinatesOf(int node) =>
        2.0 / (Side - 1) * new Vec3(node % Side, node / Side % Side, node / (Side * Side)) - new Vec3(1, 1, 1);

    public static BoxGrid Of(SampledBox box, Func<Vec3, double> valueAt) =>
        new([.. Enumerable.Range(0, Nodes).Select(node => valueAt(box.PositionAt(CoordinatesOf(node))))]);

    public double At(Vec3 coordinates)
    {
        (int i, double x) = Cell(coordinates.X);
        (int j, double y) = Cell(coordinates.Y);
        (int k, double z) = Cell(coordinates.Z);
        int corner = i + Side * (j + Side * k);
        return double.Lerp(Face(corner), Face(corner + Side * Side), z);

        double Face(int node) => double.Lerp(Edge(node), Edge(node + Side), y);

        double Edge(int node) => double.Lerp(Values[node], Values[node + 1], x);
    }

    private static (int Index, double Share) Cell(double coordinate)
    {
        double scaled = (coordinate + 1) / 2 * (Side - 1);
        int index = Math.Clamp((int)scaled, 0, Side - 2);
        return (index, scaled - index);
    }
}

using Fiducia.Geometry;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// Box cells that are smallest at the origin, where the catheters are, and grow towards the skin: along each axis
/// x = a sinh(u / a), with u evenly spaced. The outermost cells lie beyond the given box and stay empty.
/// </summary>
internal sealed class GradedGrid
{
    // a: cells have grown by √2 at this distance.
    private const double GradingMm = 70;
    private const int Margin = 2;

    private readonly double cellSize;
    private readonly int[] first = new int[3], counts = new int[3];

    public GradedGrid(Vec3 low, Vec3 high, double cellSize)
    {
        this.cellSize = cellSize;
        for (int axis = 0; axis < 3; axis++)
        {
            first[axis] = (int)Math.Round(CellsFromOrigin(low[axis])) - Margin;
            counts[axis] = (int)Math.Round(CellsFromOrigin(high[axis])) + Margin - first[axis] + 1;
        }
    }

    public int Count => counts[0] * counts[1] * counts[2];

    public int CountAlong(int axis) => counts[axis];

    public int Stride(int axis) => axis == 0 ? 1 : axis == 1 ? counts[0] : counts[0] * counts[1];

    public int IndexAlong(int axis, int cell) => cell / Stride(axis) % counts[axis];

    /// <summary>The coordinate in mm at a fractional index. Whole indices are cell centres.</summary>
    public double Coordinate(int axis, double index) => GradingMm * Math.Sinh((index + first[axis]) * cellSize / GradingMm);

    /// <summary>The inverse of <see cref="Coordinate"/>.</summary>
    public double Index(int axis, double coordinate) => CellsFromOrigin(coordinate) - first[axis];

    public Vec3 Centre(int cell) =>
        new(Coordinate(0, IndexAlong(0, cell)), Coordinate(1, IndexAlong(1, cell)), Coordinate(2, IndexAlong(2, cell)));

    public Vec3 Size(int cell) => new(Width(0, cell), Width(1, cell), Width(2, cell));

    private double Width(int axis, int cell) =>
        Coordinate(axis, IndexAlong(axis, cell) + 0.5) - Coordinate(axis, IndexAlong(axis, cell) - 0.5);

    private double CellsFromOrigin(double coordinate) => GradingMm * Math.Asinh(coordinate / GradingMm) / cellSize;
}

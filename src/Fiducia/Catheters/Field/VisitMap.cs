using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// Where the catheters have lately been. The model's error is fixed in space, so a place seen again repeats its error
/// instead of averaging it out. Its samples are given less weight, which keeps a still catheter from bending the field.
/// </summary>
internal sealed class VisitMap
{
    // 32 cells of 8 mm along each axis cover a heart; beyond that the map wraps round.
    private const int Side = 32;
    private const double Cell = 8;

    // In seconds: the stay that halves a place's weight, and how long stays are remembered.
    private const double FreshFor = 2, Memory = 60;

    private readonly (double Dwell, double Time)[] cells = new (double, double)[Side * Side * Side];

    /// <summary>Records a stay, and returns the weight that the place still deserves, from 1 down to about 1/30.</summary>
    public double Visit(Vec3 place, double time, double seconds)
    {
        ref (double Dwell, double Time) cell = ref cells[(Wrap(place.X) * Side + Wrap(place.Y)) * Side + Wrap(place.Z)];
        double dwell = cell.Dwell * Math.Exp(-Math.Abs(time - cell.Time) / Memory);
        cell = (dwell + seconds, time);
        return FreshFor / (FreshFor + dwell);
    }

    /// <summary>The field has changed, so every place is new again.</summary>
    public void Clear() => Array.Clear(cells);

    private static int Wrap(double coordinate) => (int)Math.Floor(coordinate / Cell) & (Side - 1);
}

using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// Where the keyframes' electrodes have lately been. The model's error is fixed in space, so a place seen again repeats its
/// error instead of averaging it out. Its samples are given less weight, which keeps a still catheter from bending the field.
/// </summary>
internal sealed class VisitMap
{
    // 48 cells of 4 mm along each axis cover a heart; beyond that the map wraps round.
    private const int Side = 48;
    private const double Cell = 4;

    // In seconds: how long visits are remembered.
    private const double Memory = 20;

    private readonly (double Count, double Time)[] cells = new (double, double)[Side * Side * Side];

    public double Count(Vec3 place, double time)
    {
        (double count, double last) = At(place);
        return count * Math.Exp(-Math.Abs(time - last) / Memory);
    }

    public void Visit(Vec3 place, double time) => At(place) = (Count(place, time) + 1, time);

    /// <summary>The field has changed, so every place is new again.</summary>
    public void Clear() => Array.Clear(cells);

    private static int Wrap(double coordinate) => ((int)Math.Floor(coordinate / Cell) % Side + Side) % Side;

    private ref (double Count, double Time) At(Vec3 place) => ref cells[(Wrap(place.X) * Side + Wrap(place.Y)) * Side + Wrap(place.Z)];
}

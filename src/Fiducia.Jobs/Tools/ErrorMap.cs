using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

/// <summary>One design's tip error through one environment, at few enough places to draw.</summary>
internal sealed record ErrorMap(string Design, string Environment, (Vec3 Place, double Rms)[] Points)
{
    // More points than 11³ hide each other.
    private const int MostAlongASide = 11;

    public static ErrorMap Of(string name, SimulatedDesign design) =>
        new(name, design.Environment, [.. Pooled([.. design.ByPlace()])]);

    private static IEnumerable<(Vec3 Place, double Rms)> Pooled(PlaceError[] places)
    {
        if (places.Length <= Math.Pow(MostAlongASide, 3))
        {
            return places.Select(one => (one.Place, one.TipRms));
        }

        double extent = Enumerable.Range(0, 3).Max(axis => places.Max(one => one.Place[axis]) - places.Min(one => one.Place[axis]));
        double cell = extent > 0 ? extent / (MostAlongASide - 1) : 1;
        return places
            .GroupBy(one => (Math.Round(one.Place.X / cell), Math.Round(one.Place.Y / cell), Math.Round(one.Place.Z / cell)))
            .Select(near => (
                Vec3.Mean([.. near.Select(one => one.Place)]),
                Math.Sqrt(near.Sum(one => one.Poses * one.TipRms * one.TipRms) / near.Sum(one => one.Poses))));
    }
}

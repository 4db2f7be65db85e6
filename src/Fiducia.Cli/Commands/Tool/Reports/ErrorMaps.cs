using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

/// <summary>The 3-D maps of tip error. The designs of one environment share a colour scale, so that they can be compared.</summary>
internal sealed class ErrorMaps
{
    // More points than 11³ hide each other.
    private const int MostAlongASide = 11;

    private readonly List<(string Design, string Environment, (Vec3 Place, double Rms)[] Points)> maps = [];

    public void Add(string name, SimulatedDesign design) =>
        maps.Add((name, design.Environment, [.. Pooled([.. design.ByPlace()])]));

    public void AddTo(ReportPage report)
    {
        if (!maps.Exists(map => map.Points.Length > 1))
        {
            return;
        }

        // A few wild places would otherwise take the whole scale.
        var shown =
            from room in maps.GroupBy(map => map.Environment)
            let all = room.SelectMany(map => map.Points).Select(point => point.Rms).ToArray()
            let range = new[] { all.Min(), Statistics.Quantile(all, 0.98) }
            from map in room
            select new
            {
                name = $"{map.Design}, {map.Environment}",
                x = map.Points.Select(point => point.Place.X),
                y = map.Points.Select(point => point.Place.Y),
                z = map.Points.Select(point => point.Place.Z),
                rms = map.Points.Select(point => point.Rms),
                range,
            };
        report.Script(
            "Tip error through the field",
            "tool-error-map.js",
            shown,
            "Over the poses with the tip at or near each point of the tracker's frame.");
    }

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

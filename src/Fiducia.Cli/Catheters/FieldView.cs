using Fiducia.Catheters;
using Fiducia.Formats.Studies;
using Fiducia.Geometry;

namespace Fiducia.Cli.Catheters;

/// <summary>The report's picture of a learned field: three slices through the region where it was learned.</summary>
internal static class FieldView
{
    private const int PointsAcross = 27;

    // Where the field would misplace an electrode by more than this, it is a guess, and is not drawn.
    private const double GreatestUncertaintyMm = 4;

    public static void AddTo(ReportPage page, LearnedField field) => page.Script(
        "The learned field",
        "field-view.js",
        new
        {
            drives = field.Drives.Select(drive => drive.To == ChannelNames.Ground ? drive.From : $"{drive.From} to {drive.To}"),
            slices = new[] { Slice(field, 0, 1), Slice(field, 0, 2), Slice(field, 1, 2) },
        },
        "Left: lines of equal impedance, which affine registration takes to be straight and evenly "
        + "spaced. Right: how far the field's own uncertainty could misplace an electrode. "
        + $"Past {GreatestUncertaintyMm} mm, nothing is drawn.");

    private static object Slice(LearnedField field, int across, int up)
    {
        double[] steps = [.. Enumerable.Range(0, PointsAcross).Select(i => field.Radius * (2.0 * i / (PointsAcross - 1) - 1))];
        Vec3[] places = [.. from v in steps from u in steps select field.Centre + u * Vec3.Unit(across) + v * Vec3.Unit(up)];
        (Vec3 Place, double Uncertainty)[][] grid = [.. places.Zip(field.UncertaintiesAt(places)).Chunk(PointsAcross)];
        IEnumerable<IEnumerable<double>> Map(Func<Vec3, double, double> value) => grid.Select(row => row.Select(point =>
            point.Uncertainty <= GreatestUncertaintyMm ? value(point.Place, point.Uncertainty) : double.NaN));

        int normal = 3 - across - up;
        return new
        {
            name = $"{"xyz"[normal]} = {Math.Round(field.Centre[normal]) + 0} mm",
            axes = new[] { $"{"xyz"[across]} (mm)", $"{"xyz"[up]} (mm)" },
            x = steps.Select(u => field.Centre[across] + u),
            y = steps.Select(v => field.Centre[up] + v),
            ohms = field.Drives.Select((_, drive) => Map((place, _) => field.ImpedanceAt(drive, place))),
            uncertainty = Map((_, uncertainty) => uncertainty),
        };
    }
}

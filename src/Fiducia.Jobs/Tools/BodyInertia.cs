using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

internal readonly record struct PrincipalAxis(Vec3 Direction, double Moment, double? TurnDegrees);

/// <summary>How firmly a body's sensors hold it about each principal axis, from the firmest to the weakest.</summary>
internal sealed record BodyInertia(ToolDefinition Body, SensorLayout Layout, PrincipalAxis[] Axes)
{
    public static BodyInertia Of(ToolDefinition body)
    {
        var layout = new SensorLayout(body.Sensors);
        return new BodyInertia(body, layout, AxesOf(layout));
    }

    public object ForSummary() => new
    {
        name = Body.Name,
        dof = (int)Layout.Freedom,
        centroid_mm = Layout.Centroid,
        inertia = Axes.Select(axis => new { axis = axis.Direction, moment_mm2 = axis.Moment, turn_sd_deg = axis.TurnDegrees }),
    };

    // Dividing by the mean weight gives the thesis's unit: unit masses at the sensors, and at the ends of their weighted axes.
    private static PrincipalAxis[] AxesOf(SensorLayout layout) => [.. Enumerable.Range(0, 3).Select(k =>
    {
        Vec3 axis = layout.Inertia.Axes.Row(k);
        double largest = axis.ToArray().MaxBy(Math.Abs);
        return new PrincipalAxis(
            Vec3.From([.. axis.ToArray().Select(part => Math.Round(Math.Sign(largest) * part, 4) + 0.0)]),
            Math.Max(0, layout.Inertia.Values[k]) * layout.Sensors.Length * Math.Pow(layout.CentroidAccuracy, 2),
            k < (int)layout.Freedom - 3 ? ToolUnits.Degrees(Math.Sqrt(axis.Dot(layout.RotationCovariance * axis))) : null);
    })];
}

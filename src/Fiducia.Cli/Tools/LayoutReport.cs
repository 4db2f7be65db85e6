using Fiducia.Geometry;
using Fiducia.Jobs.Tools;
using Fiducia.Tools;

namespace Fiducia.Cli.Tools;

/// <summary>Shows where a body's sensors are, and about which axis they hold it least firmly.</summary>
internal static class LayoutReport
{
    public static string Weakness(BodyInertia inertia)
    {
        (ToolDefinition body, SensorLayout layout, PrincipalAxis[] axes) = inertia;
        return layout.Freedom switch
        {
            Freedom.Full => $"The weakest axis of {body.Name} is {axes[2].Direction}: it turns by {axes[2].TurnDegrees:0.00}° SD, "
                + $"against {axes[0].TurnDegrees:0.00}° about the firmest.",
            Freedom.Axis => $"The roll of {body.Name} about {axes[2].Direction} is undetermined.",
            _ => $"The orientation of {body.Name} is undetermined.",
        };
    }

    public static void Add(ReportPage report, BodyInertia inertia, string role)
    {
        (ToolDefinition body, SensorLayout layout, PrincipalAxis[] axes) = inertia;
        report.Heading($"{role}: {body.Name}")
            .Chart("Sensors", Traces(body, layout), Cube(body), "Strokes are the sensors' axes.", half: true)
            .Chart(
                "Inertia about each principal axis",
                [new { type = "bar", x = axes.Select(axis => axis.Direction.ToString()), y = axes.Select(axis => axis.Moment) }],
                new { height = 420, xaxis = new { type = "category" }, yaxis = new { title = "inertia (mm²)" } },
                Weakness(inertia),
                half: true);
    }

    private static object[] Traces(ToolDefinition body, SensorLayout layout)
    {
        double size = HalfSize(body);
        IEnumerable<Vec3> strokes = body.Sensors.Where(sensor => sensor.Angles > 0)
            .SelectMany(
                sensor => new[]
                {
                    sensor.Position - 0.25 * size * sensor.Axis,
                    sensor.Position + 0.25 * size * sensor.Axis,
                    Traces3D.Gap,
                });
        return
        [
            Traces3D.Markers(
                "sensors",
                body.Sensors.Select(sensor => sensor.Position),
                colour: 0,
                size: 5,
                body.Sensors.Select(sensor => sensor.Name)),
            Traces3D.Lines(null, strokes, colour: 0, width: 7),
            Traces3D.Markers("tip", [body.Tip], colour: 1, size: 5),
            Traces3D.Lines(
                "weakest axis",
                [layout.Centroid - 0.8 * size * layout.WeakAxis, layout.Centroid + 0.8 * size * layout.WeakAxis],
                colour: 2,
                width: 3),
        ];
    }

    // A thin tool would otherwise be drawn in a box as thin as itself.
    private static object Cube(ToolDefinition body)
    {
        (Vec3 centre, double half) = (Centre(body), 1.3 * HalfSize(body));
        object Axis(int k) => new { range = new[] { centre[k] - half, centre[k] + half } };
        return new
        {
            height = 420,
            scene = new { aspectmode = "cube", xaxis = Axis(0), yaxis = Axis(1), zaxis = Axis(2), camera = Traces3D.WideCamera },
        };
    }

    private static Vec3 Centre(ToolDefinition body) => Vec3.Mean([body.Tip, .. body.Sensors.Select(sensor => sensor.Position)]);

    private static double HalfSize(ToolDefinition body)
    {
        Vec3 centre = Centre(body);
        return Math.Max(10, body.Sensors.Select(sensor => sensor.Position).Append(body.Tip).Max(centre.DistanceTo));
    }
}

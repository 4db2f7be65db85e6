using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Formats.Json;
using Fiducia.Geometry;

namespace Fiducia.Formats.Tools;

[JsonFile("tool-design")]
[Description("What `tool optimize` may change in a tool or a reference, and where the two will be used.")]
internal sealed record DesignJson
{
    internal enum Body
    {
        Tool,
        Reference,
    }

    [Description("Free text.")]
    public string? Note { get; init; }

    [Description("A tool file.")]
    public required string Tool { get; init; }

    [Description("The reference's tool file. Without one, errors are against the tracker.")]
    public string? Reference { get; init; }

    [Description("The body whose sensors move. The default is the tool.")]
    public Body Vary { get; init; }

    [Description("The sensors that may move. The body's others stay where they are.")]
    public required IReadOnlyList<SensorEntry> Sensors { get; init; }

    [JsonPropertyName("leastSpacing_mm")]
    [Description("The least distance between two sensors. The default is 10, the length of a coil.")]
    public double? LeastSpacing { get; init; }

    [JsonPropertyName("orientationLever_mm")]
    [Description("Counts the orientation error too, as the shift that it causes at this distance. The default is 0.")]
    public double OrientationLever { get; init; }

    [Description("Where the reference may lie in the tracker's frame. Its default centre is that of the first distortion model.")]
    public RangeEntry? ReferenceRange { get; init; }

    [Description("Where the tip may be, and how the tool may turn, in the reference's frame.")]
    public required RangeEntry TipRange { get; init; }

    [Description("Tool files with other layouts of the varied body, to be judged beside the result.")]
    public IReadOnlyList<string>? Rivals { get; init; }

    internal sealed record SensorEntry
    {
        public required string Name { get; init; }

        [Description("The sensor goes into one of these, in its body's frame.")]
        public required IReadOnlyList<RegionEntry> Regions { get; init; }
    }

    [Description("One of box, cylinder and sphere, and the axes allowed there.")]
    internal sealed record RegionEntry
    {
        public BoxEntry? Box { get; init; }

        public CylinderEntry? Cylinder { get; init; }

        public SphereEntry? Sphere { get; init; }

        [Description("The default is any direction.")]
        public AxisEntry? Axis { get; init; }
    }

    internal sealed record BoxEntry(
        [property: JsonPropertyName("from_mm")] Vec3 From, [property: JsonPropertyName("to_mm")] Vec3 To);

    internal sealed record CylinderEntry(
        [property: JsonPropertyName("from_mm")] Vec3 From,
        [property: JsonPropertyName("to_mm")] Vec3 To,
        [property: JsonPropertyName("radius_mm")] double Radius = 0,
        [property: JsonPropertyName("innerRadius_mm")] double InnerRadius = 0);

    internal sealed record SphereEntry(
        [property: JsonPropertyName("centre_mm")] Vec3 Centre,
        [property: JsonPropertyName("radius_mm")] double Radius,
        [property: JsonPropertyName("innerRadius_mm")] double InnerRadius = 0);

    [Description("The directions from least_deg to most_deg away from the given one. With neither, that direction alone.")]
    internal sealed record AxisEntry(
        Vec3 Direction,
        [property: JsonPropertyName("least_deg")] double Least = 0,
        [property: JsonPropertyName("most_deg")] double? Most = null);

    [Description("Poses about a centre: shifts along x, y and z, and turns about x, then y, then z, each to either side.")]
    internal sealed record RangeEntry(
        [property: JsonPropertyName("centre_mm")] Vec3? Centre = null,
        Rotation? Quaternion = null,
        [property: JsonPropertyName("reach_mm")] Vec3? Reach = null,
        [property: JsonPropertyName("turn_deg")] Vec3? Turn = null);
}

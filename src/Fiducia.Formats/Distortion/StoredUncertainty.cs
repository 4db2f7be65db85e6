using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;

namespace Fiducia.Formats.Distortion;

[Description("Where the samples were, and the held-out error there. A grid has 11 × 11 × 11 nodes through the box, x fastest.")]
internal sealed record StoredUncertainty
{
    private const int GridDigits = 3, AxisDigits = 6;

    [JsonPropertyName("placeGap_mm")]
    [Description("A grid of the distance to the nearest sampled place.")]
    public required double[] PlaceGap { get; init; }

    [JsonPropertyName("placeReach_mm")]
    public required double PlaceReach { get; init; }

    [Description("Sampled rotations, each as its z axis and then its x axis.")]
    public required double[][] Directions { get; init; }

    [JsonPropertyName("directionRadius_rad")]
    public required double DirectionRadius { get; init; }

    [Description("A sample also vouches for the opposite direction.")]
    public required bool Reversible { get; init; }

    [JsonPropertyName("unsampledGap_rad")]
    public required double UnsampledGap { get; init; }

    [JsonPropertyName("shiftVariance_mm2")]
    [Description("Three grids of mean squared error: in sampled directions, at the unsampled gap from them, and uncorrected.")]
    public required double[][] Shift { get; init; }

    [JsonPropertyName("turnVariance_rad2")]
    public required double[][] Turn { get; init; }

    [Description("The position covariance divided by its trace.")]
    public required Mat3 Shape { get; init; }

    public static StoredUncertainty From(UncertaintyMap map) => new()
    {
        PlaceGap = StoredModel.Rounded(map.PlaceGap.Values, GridDigits),
        PlaceReach = map.PlaceReach,
        Directions = [.. map.Directions.Leaders.Select(
            axes => StoredModel.Rounded([.. axes.Z.ToArray(), .. axes.X.ToArray()], AxisDigits))],
        DirectionRadius = map.Directions.Radius,
        Reversible = map.Directions.Reversible,
        UnsampledGap = map.UnsampledGap,
        Shift = Grids(map.Shift),
        Turn = Grids(map.Turn),
        Shape = map.Shape,
    };

    public string? Fault() =>
        !IsGrid(PlaceGap) ? "placeGap_mm"
        : !(PlaceReach > 0) ? "placeReach_mm"
        : Directions.Length == 0 || !Directions.All(axes => axes is { Length: 6 } && PoseNumbers.IsUnit(Vec3.From(axes).Length))
            ? "directions"
        : DirectionRadius is not (>= 0 and <= Math.PI) ? "directionRadius_rad"
        : !(UnsampledGap > 0) ? "unsampledGap_rad"
        : Shift.Length != 3 || !Shift.All(IsGrid) ? "shiftVariance_mm2"
        : Turn.Length != 3 || !Turn.All(IsGrid) ? "turnVariance_rad2"
        : !PoseNumbers.IsUnit(Shape.Trace) || !(PrincipalAxes.Of(Shape).Values.Z > 0) ? "shape"
        : null;

    public UncertaintyMap ToMap(SampledBox box) => new()
    {
        Box = box,
        PlaceGap = new BoxGrid(PlaceGap),
        PlaceReach = PlaceReach,
        Directions = new SampledDirections(
            [.. Directions.Select(axes => (Vec3.From(axes), Vec3.From(axes.AsSpan(3))))], DirectionRadius, Reversible),
        UnsampledGap = UnsampledGap,
        Shift = Maps(Shift),
        Turn = Maps(Turn),
        Shape = Shape,
    };

    private static bool IsGrid(double[]? values) =>
        values is { Length: BoxGrid.Nodes } && values.All(value => value >= 0 && double.IsFinite(value));

    private static double[][] Grids(VarianceMaps maps) =>
        [.. new[] { maps.Sampled, maps.Unsampled, maps.Raw }.Select(grid => StoredModel.Rounded(grid.Values, GridDigits))];

    private static VarianceMaps Maps(double[][] grids) => new(new BoxGrid(grids[0]), new BoxGrid(grids[1]), new BoxGrid(grids[2]));
}

using System.ComponentModel;
using System.Globalization;
using System.Text.Json.Serialization;
using Fiducia.Distortion;
using Fiducia.Formats.Json;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Formats.Distortion;

[JsonFile("tracker-model")]
[Description("A tracker's error, measured minus true, as a function of the true pose in the tracker's frame.")]
internal sealed record StoredModel
{
    private const int CoefficientDigits = 10;

    public required DistortionModelKind Kind { get; init; }

    [Description("How much of a pose is corrected.")]
    public required Freedom Freedom { get; init; }

    [Description("Of the polynomials in place: Legendre of this total degree, or Bernstein of this degree on each axis.")]
    public required int Order { get; init; }

    [Description("Blended models: 1, 6, 14 or 26.")]
    public int? BaseDirections { get; init; }

    [Description("Smooth models: the highest degree of the axis's spherical harmonics.")]
    public int? HarmonicDegree { get; init; }

    [Description("Smooth models: 70 functions of roll follow the harmonics.")]
    public bool? Roll { get; init; }

    public required Pose TrackerToReference { get; init; }

    [Description("After a registration: the sensor's pose on the reference body.")]
    public Pose? SensorToBody { get; init; }

    [Description("The centre and axes of the sampled box.")]
    public required Pose BoxToTracker { get; init; }

    [JsonPropertyName("halfSize_mm")]
    public required Vec3 HalfSize { get; init; }

    [Description(
        "A list for each direction function. Each place term has six numbers: a shift in mm and a rotation vector in radians.")]
    public required double[][] Coefficients { get; init; }

    public required StoredUncertainty Uncertainty { get; init; }

    private bool IsSmooth => Kind == DistortionModelKind.Smooth;

    public static StoredModel From(DistortionModel model) => new()
    {
        Kind = model.Field.Directions is Harmonics ? DistortionModelKind.Smooth : DistortionModelKind.Blended,
        Freedom = model.Freedom,
        Order = model.Field.Places.Order,
        BaseDirections = (model.Field.Directions as BaseDirections)?.Count,
        HarmonicDegree = (model.Field.Directions as Harmonics)?.Degree,
        Roll = (model.Field.Directions as Harmonics)?.Roll,
        TrackerToReference = model.TrackerToReference,
        SensorToBody = model.SensorToBody,
        BoxToTracker = model.Field.Box.BoxToTracker,
        HalfSize = model.Field.Box.HalfSize,
        Coefficients = [.. model.Field.Coefficients.Select(block =>
            Rounded(Enumerable.Range(0, block.Rows).SelectMany(k => block.Row(k).ToArray()), CoefficientDigits))],
        Uncertainty = StoredUncertainty.From(model.Uncertainty),
    };

    public static double[] Rounded(IEnumerable<double> values, int digits) =>
        [.. values.Select(
            value => double.Parse(value.ToString($"E{digits - 1}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))];

    /// <summary>The first key whose value no fit could have written.</summary>
    public string? Fault() =>
        Order < 0 || Order > (IsSmooth ? LegendreBasis.MaxOrder : BernsteinBasis.MaxOrder) ? "order"
        : IsSmooth && HarmonicDegree is not (>= 0 and <= Harmonics.MaxDegree) ? "harmonicDegree"
        : !IsSmooth && BaseDirections is not (1 or 6 or 14 or 26) ? "baseDirections"
        : HalfSize.ToArray().Any(side => side is not (> 1e-6 and < PoseNumbers.Largest)) ? "halfSize_mm"
        : Coefficients.Length != Directions().Count || !Coefficients.All(Fits) ? "coefficients"
        : null;

    public DistortionModel ToModel()
    {
        var box = new SampledBox(BoxToTracker, HalfSize);
        Matrix[] blocks = [.. Coefficients.Select(block => new Matrix(block, block.Length / PoseError.Size, PoseError.Size))];
        return new DistortionModel(new ErrorField(box, Places(), Directions(), blocks, Freedom), Uncertainty.ToMap(box),
            TrackerToReference)
        {
            SensorToBody = SensorToBody,
        };
    }

    private bool Fits(double[]? block) =>
        block is not null && block.Length % PoseError.Size == 0 && block.Length <= PoseError.Size * Places().Count
            && !PoseNumbers.IsLost(block);

    private PlaceBasis Places() => IsSmooth ? new LegendreBasis(Order) : new BernsteinBasis(Order);

    private IDirectionBasis Directions() =>
        IsSmooth ? new Harmonics(HarmonicDegree ?? 0, Roll ?? false) : new BaseDirections(BaseDirections ?? 1);
}

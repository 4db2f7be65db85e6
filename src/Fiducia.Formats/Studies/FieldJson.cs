using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Formats.Studies;

[JsonFile("field")]
[Description("The impedance fields of one patient, as learned. Values are in mm: ohms divided by ohmsPerMm.")]
internal sealed record FieldJson
{
    [Description("The driven pairs of patches, each as [from, to].")]
    public required string[][] Drives { get; init; }

    [Description("The pairs that did not work when learning began. They are not used with this field.")]
    public string[][] UnlearnedDrives { get; init; } = [];

    [Description("The highest order of the harmonics.")]
    public required int Order { get; init; }

    [Description("The origin of the harmonics in the patient frame.")]
    [JsonPropertyName("origin_mm")]
    public required Vec3 Origin { get; init; }

    public required double OhmsPerMm { get; init; }

    [Description("For each independent field, the static weights and then those that scale with the depth of the breath.")]
    [JsonPropertyName("weights_mm")]
    public required double[][] Weights { get; init; }

    [Description("How fast each field's offset was drifting.")]
    [JsonPropertyName("offsetDrift_mm_per_s")]
    public required double[] OffsetDrift { get; init; }

    [Description("How fast the gain of all the fields was drifting.")]
    [JsonPropertyName("gainDrift_per_s")]
    public required double GainDrift { get; init; }

    [Description("The unit vector across the fields along which breathing moves them.")]
    public required double[] BreathDirection { get; init; }

    [Description("The lower triangle of the covariance of the breathing offsets' rates, in (mm/s)².")]
    public required double[][] BreathRateCovariance { get; init; }

    [Description("The weighted mean of the places where the field was learned.")]
    [JsonPropertyName("regionCentre_mm")]
    public required Vec3 RegionCentre { get; init; }

    [Description("The covariance of those places.")]
    [JsonPropertyName("regionSpread_mm2")]
    public required Mat3 RegionSpread { get; init; }

    [Description("The total weight of those places.")]
    public required double RegionWeight { get; init; }

    [Description("The lower triangle of the covariance of the weights, field after field, then the offset drifts and the gain drift.")]
    public required double[][] Covariance { get; init; }

    public static FieldJson From(LearnedField field)
    {
        int fields = field.BreathDirection.Length, terms = ImpedanceField.TermCount(field.Order);
        return new FieldJson
        {
            Drives = Pairs(field.Drives),
            UnlearnedDrives = Pairs(field.UnlearnedDrives),
            Order = field.Order,
            Origin = field.Origin,
            OhmsPerMm = field.OhmsPerMm,
            Weights = [.. field.Values[..(fields * terms)].Chunk(terms)],
            OffsetDrift = field.Values[(fields * terms)..^1],
            GainDrift = field.Values[^1],
            BreathDirection = field.BreathDirection,
            BreathRateCovariance = Triangle(field.BreathRateCovariance),
            RegionCentre = field.Region.Centre,
            RegionSpread = field.Region.Covariance,
            RegionWeight = field.Region.Weight,
            Covariance = Triangle(field.Covariance),
        };

        static string[][] Pairs(IEnumerable<Drive> drives) => [.. drives.Select(drive => new[] { drive.From, drive.To })];
        static double[][] Triangle(Matrix matrix) => [.. Enumerable.Range(0, matrix.Rows).Select(i => matrix.Row(i)[..(i + 1)].ToArray())];
    }

    /// <summary>The field, checked. The path is for messages.</summary>
    public LearnedField ToField(string path)
    {
        Require(Drives.Length is >= 1 and <= StudySetup.MaxDrives && Drives.Concat(UnlearnedDrives).All(pair => pair.Length == 2),
            $"it needs 1 to {StudySetup.MaxDrives} drives, each a pair of patches");
        Require(Order is >= 1 and <= LocatorOptions.MaxOrder, $"the order must be 1 to {LocatorOptions.MaxOrder}");
        Drive[] drives = [.. Drives.Select(pair => new Drive(pair[0], pair[1]))];
        int fields = new DriveGraph(drives).FieldCount, terms = ImpedanceField.TermCount(Order);
        Require(Weights.Length == fields && Weights.All(row => row.Length == terms)
            && OffsetDrift.Length == fields && BreathDirection.Length == fields,
            $"these drives and this order need {fields} fields of {terms} weights, with a drift and a breath direction for each");
        Require(OhmsPerMm > 0 && RegionWeight >= 0 && RegionSpread.Trace >= 0,
            "ohmsPerMm must be positive, and the region's weight and spread not negative");
        Require(Math.Abs(Dense.Dot(BreathDirection, BreathDirection) - 1) < 1e-3, "the breath direction must be a unit vector");
        return new LearnedField
        {
            Drives = drives,
            UnlearnedDrives = [.. UnlearnedDrives.Select(pair => new Drive(pair[0], pair[1]))],
            Order = Order,
            Origin = Origin,
            OhmsPerMm = OhmsPerMm,
            Values = [.. Weights.SelectMany(row => row), .. OffsetDrift, GainDrift],
            BreathDirection = BreathDirection,
            BreathRateCovariance = Symmetric(BreathRateCovariance, fields, "breathRateCovariance", slack: 1e-9),
            Region = new RunningSpread(RegionWeight, RegionCentre, RegionSpread),
            Covariance = Symmetric(Covariance, fields * (terms + 1) + 1, "covariance", slack: 0),
        };

        Matrix Symmetric(double[][] triangle, int size, string key, double slack)
        {
            Require(triangle.Length == size && triangle.Index().All(row => row.Item.Length == row.Index + 1),
                $"{key} must be a lower triangle of {size} rows");
            var matrix = new Matrix(size, size);
            for (int i = 0; i < size; i++)
            {
                Dense.Transpose(new Matrix(triangle[i], 1, i + 1), matrix.Slice(0, i, i + 1, 1));
            }

            Dense.MirrorUpper(matrix);
            Matrix factor = matrix.Clone();
            factor.AddToDiagonal(slack);
            Require(Cholesky.TryFactor(factor), $"{key} is not positive definite, as happens when its digits are rounded");
            return matrix;
        }

        void Require(bool condition, string problem)
        {
            if (!condition)
            {
                throw new FiduciaException(
                    $"{path} is not a whole saved field: {problem}. Use the field.json that 'catheter locate' wrote.");
            }
        }
    }
}

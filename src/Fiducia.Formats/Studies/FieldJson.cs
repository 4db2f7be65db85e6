using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Formats.Studies;

[JsonFile("field", Version = 2)]
[Description("The impedance fields of one patient, as learned. Values are in mm: ohms divided by ohmsPerMm.")]
internal sealed record FieldJson
{
    [Description("The driven pairs of patches, each as [from, to].")]
    public required string[][] Drives { get; init; }

    [Description("The pairs that never worked. A later study learns them if they do.")]
    public string[][] UnlearnedDrives { get; init; } = [];

    [Description("The highest order of the harmonics.")]
    public required int Order { get; init; }

    [Description("The origin of the harmonics in the patient frame.")]
    [JsonPropertyName("origin_mm")]
    public required Vec3 Origin { get; init; }

    public required double OhmsPerMm { get; init; }

    [Description("For each independent field, the static weights, then those of the breath and, from version 2, of the heartbeat.")]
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

    [Description("Version 1: the lower triangle of the covariance of the weights, then the offset drifts and the gain drift.")]
    public double[][]? Covariance { get; init; }

    [Description("Version 2: what moves with the heart, and the whole covariance.")]
    public HeartJson? Heart { get; init; }

    public static FieldJson From(LearnedField field)
    {
        int fields = field.MeanGradients.Length, terms = ImpedanceField.TermCount(field.Order), weights = fields * terms;
        return new FieldJson
        {
            Drives = Pairs(field.Drives),
            UnlearnedDrives = Pairs(field.UnlearnedDrives),
            Order = field.Order,
            Origin = field.Origin,
            OhmsPerMm = field.OhmsPerMm,
            Weights = [.. field.Values[..weights].Chunk(terms)],
            OffsetDrift = field.Values[weights..(weights + fields)],
            GainDrift = field.Values[weights + fields],
            BreathDirection = field.Rhythms[0].Direction,
            BreathRateCovariance = Triangles.ToRows(field.Rhythms[0].RateCovariance),
            RegionCentre = field.Region.Centre,
            RegionSpread = field.Region.Covariance,
            RegionWeight = field.Region.Weight,
            Heart = HeartJson.From(field, [.. field.Values[(weights + fields + 1)..].Chunk(3).Select(xyz => Vec3.From(xyz))]),
        };

        static string[][] Pairs(IEnumerable<Drive> drives) => [.. drives.Select(drive => new[] { drive.From, drive.To })];
    }

    /// <summary>The field, checked. The path is for messages.</summary>
    public LearnedField ToField(string path)
    {
        try
        {
            LearnedField field = Heart is null ? FromVersion1() : Heart.Complete(Common(ImpedanceField.TermCount));
            Require(double.IsFinite(field.UncertaintyAt(field.Centre)), "its fields do not vary in three directions");
            return field;
        }
        catch (FiduciaException error)
        {
            throw new FiduciaException(
                $"{path} is not a whole saved field: {error.Message}. Use the field.json that 'catheter locate' wrote.", error);
        }
    }

    internal static void Require(bool condition, string problem)
    {
        if (!condition)
        {
            throw new FiduciaException(problem);
        }
    }

    private LearnedField FromVersion1()
    {
        LearnedField common = Common(order => ImpedanceField.TermCount(order) - ImpedanceField.RhythmTermCount(order));
        Require(Covariance is not null, "it has neither 'covariance' nor 'heart'");
        return StillField.Extend(common, Triangles.FromRows(Covariance!, common.Values.Length, "covariance"));
    }

    // What both versions have.
    private LearnedField Common(Func<int, int> termCount)
    {
        Require(Drives.Length is >= 1 and <= StudySetup.MaxDrives && Drives.Concat(UnlearnedDrives).All(pair => pair.Length == 2),
            $"it needs 1 to {StudySetup.MaxDrives} drives, each a pair of patches");
        Require(Order is >= 1 and <= LocatorOptions.MaxOrder, $"the order must be 1 to {LocatorOptions.MaxOrder}");
        Drive[] drives = [.. Drives.Select(pair => new Drive(pair[0], pair[1]))];
        int fields = new DriveGraph(drives).FieldCount, terms = termCount(Order);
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
            Rhythms = [(BreathDirection, Triangles.FromRows(BreathRateCovariance, fields, "breathRateCovariance"))],
            Region = new RunningSpread(RegionWeight, RegionCentre, RegionSpread),
        };
    }
}

using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Formats.Studies;

/// <summary>The part of field.json that version 2 added.</summary>
internal sealed record HeartJson
{
    [Description("The unit vector across the fields along which the heartbeat moves them.")]
    public required double[] BeatDirection { get; init; }

    [Description("The lower triangle of the covariance of the heartbeat offsets' rates, in (mm/s)².")]
    public required double[][] BeatRateCovariance { get; init; }

    [Description("How far the breath and then the heartbeat carry the heart at a depth of 1.")]
    [JsonPropertyName("travel_mm")]
    public required Vec3[] Travel { get; init; }

    [Description("Each field's mean gradient over the places seen.")]
    public required Vec3[] MeanGradients { get; init; }

    [Description("The mean over those places of each harmonic that a rhythm scales.")]
    public required double[] MeanTerms { get; init; }

    [Description("Along each axis, the distance at which the local detail's kernel reaches 0.")]
    [JsonPropertyName("detailReach_mm")]
    public required Vec3 Reach { get; init; }

    [Description("The local detail's expected size where the fields are smooth.")]
    [JsonPropertyName("detailAmplitude_mm")]
    public required double Amplitude { get; init; }

    [Description("What that gains for each unit of the squared gradient of the fields' rough part.")]
    [JsonPropertyName("detailGrowth_mm")]
    public required double Growth { get; init; }

    [Description("The centres of the local detail.")]
    [JsonPropertyName("centres_mm")]
    public required Vec3[] Centres { get; init; }

    [Description("Each centre's weight.")]
    [JsonPropertyName("centreWeights_mm")]
    public required Vec3[] CentreWeights { get; init; }

    [Description("Points of the blood that catheters with sensors swept. Empty after a calibration.")]
    [JsonPropertyName("blood_mm")]
    public required Vec3[] Blood { get; init; }

    [Description("The lower triangle of the covariance, row after row, as little-endian doubles in Base64. It covers the weights, "
        + "the offset drifts, the gain drift, the travel and the centres' weights.")]
    public required string CovarianceBase64 { get; init; }

    public static HeartJson From(LearnedField field, Vec3[] travelAndWeights) => new()
    {
        BeatDirection = field.Rhythms[1].Direction,
        BeatRateCovariance = Triangles.ToRows(field.Rhythms[1].RateCovariance),
        Travel = travelAndWeights[..2],
        MeanGradients = field.MeanGradients,
        MeanTerms = field.MeanTerms,
        Reach = field.DetailScale.Reach,
        Amplitude = field.DetailScale.Amplitude,
        Growth = field.DetailScale.Growth,
        Centres = field.Centres,
        CentreWeights = travelAndWeights[2..],
        Blood = field.Blood,
        CovarianceBase64 = Triangles.ToBase64(field.Covariance),
    };

    public LearnedField Complete(LearnedField common)
    {
        int fields = common.Rhythms[0].Direction.Length;
        FieldJson.Require(BeatDirection.Length == fields && Math.Abs(Dense.Dot(BeatDirection, BeatDirection) - 1) < 1e-3,
            $"the beat direction must be a unit vector of {fields} values");
        FieldJson.Require(
            Travel.Length == 2 && MeanGradients.Length == fields && MeanTerms.Length == ImpedanceField.RhythmTermCount(common.Order),
            "it needs two travels, a mean gradient for each field, and a mean for each harmonic of orders 1 and 2");
        FieldJson.Require(Reach is { X: > 0, Y: > 0, Z: > 0 } && Amplitude > 0 && Growth >= 0, "the detail's scales must be positive");
        FieldJson.Require(
            Centres.Length <= LocalDetail.MostCentres && CentreWeights.Length == Centres.Length && Blood.Length <= SweptBlood.MostPoints,
            $"it may have {LocalDetail.MostCentres} centres, each with a weight, and {SweptBlood.MostPoints} points of blood");
        double[] values = [.. common.Values, .. Travel.Concat(CentreWeights).SelectMany(vector => vector.ToArray())];
        return new LearnedField(common)
        {
            Values = values,
            Covariance = Triangles.FromBase64(CovarianceBase64, values.Length, "covarianceBase64"),
            Rhythms = [common.Rhythms[0], (BeatDirection, Triangles.FromRows(BeatRateCovariance, fields, "beatRateCovariance"))],
            MeanGradients = MeanGradients,
            MeanTerms = MeanTerms,
            DetailScale = new DetailScale(Reach, Amplitude, Growth),
            Centres = Centres,
            Blood = Blood,
        };
    }
}

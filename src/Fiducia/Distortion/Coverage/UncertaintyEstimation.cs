using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>Turns held-out errors into an <see cref="UncertaintyMap"/>.</summary>
internal static class UncertaintyEstimation
{
    // The middle of a grid's cell is 0.87 spacings from its corners, and more when the spacings differ.
    private const double ReachInSpacings = 1.5;

    // The grid of gaps cannot resolve less than this share of the diagonal.
    private const double LeastReachShare = 0.08;

    // Where no direction could be held out, the error at 45° is taken to be unrelated to the one that was mapped.
    private const double UnrelatedGap = Math.PI / 4;

    // No tracker is better than a micrometre or a microradian, and a covariance must be invertible.
    private const double LeastShiftVariance = 1e-6, LeastTurnVariance = 1e-12;

    // The shape varies through the box, so its average is drawn toward a sphere.
    private const double SphereShare = 0.2;

    public static UncertaintyMap Estimate(Samples samples, ErrorField field, PoseError[] newPlaces, PoseError[]? newDirections)
    {
        // Reversing a coil only flips its signals' signs. That is relied on once held-out directions have tested it.
        bool reversible = newDirections is not null && field.Directions is Harmonics { Degree: > 0 } harmonics
            && Enumerable.Range(0, harmonics.Count).All(m => harmonics.DegreeOf(m) % 2 == 0 || field.Coefficients[m].Rows == 0);
        VarianceMaps shift = Maps(error => error.Shift.LengthSquared + LeastShiftVariance);
        return new UncertaintyMap
        {
            Box = samples.Box,
            PlaceGap = BoxGrid.Of(samples.Box, node => samples.Places.Min(place => place.DistanceTo(node))),
            PlaceReach = Math.Max(ReachInSpacings * samples.Spacing, LeastReachShare * samples.Box.Diagonal),
            Directions = SampledDirections.Of(samples.Kept.Select(RotationOf), samples.Freedom, reversible),
            UnsampledGap = newDirections is null ? UnrelatedGap : HeldOutGap(samples, samples.ByDirection!, reversible),
            Shift = shift,
            Turn = Maps(error => error.Turn.LengthSquared + LeastTurnVariance),
            Shape = Shape(samples, newDirections ?? newPlaces, newDirections is null ? shift.Sampled : shift.Unsampled),
        };

        Rotation RotationOf(int row) => samples.Pairs[row].Reference.Rotation;

        VarianceMaps Maps(Func<PoseError, double> squared) => new(
            samples.LocalMean(row => squared(newPlaces[row])),
            samples.LocalMean(row => newDirections is null ? 2 * squared(samples.Errors[row]) : squared(newDirections[row])),
            samples.LocalMean(row => squared(samples.Errors[row]) + squared(newPlaces[row])));
    }

    // The RMS gap between a held-out direction and those that its model was fitted on.
    private static double HeldOutGap(Samples samples, Folds folds, bool reversible)
    {
        List<double> gaps = [];
        for (int fold = 0; fold < folds.Count; fold++)
        {
            ILookup<bool, Rotation> heldOut =
                samples.Kept.ToLookup(row => folds.FoldOf[row] == fold, row => samples.Pairs[row].Reference.Rotation);
            SampledDirections seen = SampledDirections.Of(heldOut[false], samples.Freedom, reversible);
            gaps.AddRange(heldOut[true].Select(rotation => seen.Gap(rotation, samples.Freedom)));
        }

        return Math.Max(Statistics.Rms(gaps), SampledDirections.SameDirection);
    }

    private static Mat3 Shape(Samples samples, PoseError[] errors, BoxGrid variance)
    {
        Mat3 scatter = LeastShiftVariance * Mat3.Identity;
        foreach (int row in samples.Kept)
        {
            double local = variance.At(samples.Box.Coordinates(samples.Pairs[row].Reference.Position));
            scatter += 1 / local * Mat3.Outer(errors[row].Shift, errors[row].Shift);
        }

        return (1 - SphereShare) / scatter.Trace * scatter + SphereShare / 3 * Mat3.Identity;
    }
}

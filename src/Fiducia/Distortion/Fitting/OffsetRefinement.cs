using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>
/// A rigid registration takes some distortion for an offset of the sensor. The two can be told apart, because an offset
/// reverses with the sensor and distortion does not. So the offset is solved again from what an even model leaves unexplained:
/// of the errors, and of the errors that each of its six components would cause.
/// </summary>
internal static class OffsetRefinement
{
    // Misfit is correlated from row to row, so however many there are, they weigh against the first offset like this few.
    private const double IndependentRows = 100;

    public static Registration Refine(Registration registration, Samples samples, SmoothRecipe recipe)
    {
        PoseError[] left = Unexplained(samples);
        PoseError[][] effects = [.. Enumerable.Range(0, PoseError.Size).Select(k => Unexplained(samples.WithErrors(
            [.. samples.Pairs.Select(
                pair => PoseError.Between(pair.Reference * Offset(Unit(k)), pair.Reference, samples.Freedom))])))];

        // The first offset is taken to be wrong by about the size of the distortion.
        double ridge = Dot(left, left) / IndependentRows / Math.Max(
            Dot(samples.Errors, samples.Errors) / samples.Kept.Length, double.Epsilon);
        var normal = new Matrix([.. effects.SelectMany(a => effects.Select(b => Dot(a, b)))], PoseError.Size, PoseError.Size);
        normal.AddToDiagonal(ridge);
        double[] change = [.. effects.Select(effect => Dot(effect, left))];
        if (!Cholesky.TryFactor(normal))
        {
            return registration;
        }

        Cholesky.Solve(normal, change);
        return registration with { SensorToBody = registration.SensorToBody * Offset(change) };

        PoseError[] Unexplained(Samples of) => recipe.CrossFit(of).Residuals()[0];

        double Dot(PoseError[] a, PoseError[] b) => samples.Kept.Sum(row => a[row].Dot(b[row]));
    }

    private static double[] Unit(int k) => [.. Enumerable.Range(0, PoseError.Size).Select(i => i == k ? 1.0 : 0)];

    // All six components are in mm, the turn's at PoseError's lever.
    private static Pose Offset(ReadOnlySpan<double> values) =>
        new(Vec3.From(values), Rotation.FromRotationVector(Vec3.From(values[3..]) / PoseError.MillimetresPerRadian));
}

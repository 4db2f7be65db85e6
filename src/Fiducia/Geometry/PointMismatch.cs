using Fiducia.Numerics;

namespace Fiducia.Geometry;

/// <summary>Says why two lists of paired points are not the same shape.</summary>
internal static class PointMismatch
{
    // A change that shrinks the residual this many times is no accident.
    public const double Telling = 4;

    // Lists whose sizes differ by less than this may only be distorted. The nearest units, inches and cm, differ by 2.54.
    private const double OtherUnit = 2;

    // No error of measurement is this share of the points' spread.
    private const double GrossShare = 0.15;

    private const int MostSearched = 60;

    /// <summary>The RMS residual of the best rigid fit.</summary>
    public static double Rms(Vec3[] moving, Vec3[] other)
    {
        Pose pose = RigidFit.Points(moving, other);
        return Statistics.Rms(moving.Select((point, i) => (pose * point).DistanceTo(other[i])));
    }

    /// <summary>Null unless one list is the other in another unit.</summary>
    public static string? OfScale(Vec3[] moving, Vec3[] other)
    {
        double ratio = moving.Length < 3 ? 1 : Spread(other) / Spread(moving);
        return double.IsNormal(ratio) && Math.Max(ratio, 1 / ratio) > OtherUnit
            && Telling * Rms([.. moving.Select(point => ratio * point)], other) < Spread(other)
            ? FormattableString.Invariant(
                $"One set is {Math.Max(ratio, 1 / ratio):0.#} times the size of the other. Check their units.")
            : null;
    }

    /// <summary>Null unless two of the points, counted from 1, fit far better in each other's place.</summary>
    public static string? OfOrder(Vec3[] moving, Vec3[] other)
    {
        int count = moving.Length is > 3 and <= MostSearched ? moving.Length : 0;
        var swaps = from first in Enumerable.Range(0, count)
                    from second in Enumerable.Range(0, first)
                    let swapped = moving.Select((_, i) => moving[i == first ? second : i == second ? first : i])
                    select (Rms: Rms([.. swapped], other), Low: second + 1, High: first + 1);
        return count > 0 && swaps.Min() is var best && Telling * best.Rms < Rms(moving, other)
            ? FormattableString.Invariant(
                $"Points {best.Low} and {best.High} fit far better when they are exchanged. Check their order.")
            : null;
    }

    /// <summary>Null unless the lists differ by far more than any error of measurement.</summary>
    public static string? OfGrossMisfit(Vec3[] moving, Vec3[] other) =>
        Rms(moving, other) is var rms && rms > GrossShare * Spread(other) && Spread(other) > 0 && Spread(moving) > 0
            ? FormattableString.Invariant($"The two sets of points are not the same shape: the best fit leaves {rms:0.#} mm RMS. ")
                + (OfScale(moving, other) ?? OfOrder(moving, other)
                    ?? "Check their order and units, and whether an axis is reversed or a point is misplaced.")
            : null;

    private static double Spread(Vec3[] points)
    {
        Vec3 centre = Vec3.Mean(points);
        return Statistics.Rms(points.Select(point => point.DistanceTo(centre)));
    }
}

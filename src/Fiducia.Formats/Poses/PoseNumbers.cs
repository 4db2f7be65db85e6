using System.Globalization;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Poses;

/// <summary>What every format asks of the numbers of a pose.</summary>
internal static class PoseNumbers
{
    /// <summary>Beyond a kilometre, a number is a tracker's mark for a lost tool, such as NDI's -3.697314E28.</summary>
    public const double Largest = 1e6;

    // Files round to as few as two decimals.
    private const double UnitTolerance = 0.02;

    public static bool IsLost(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!(Math.Abs(value) < Largest))
            {
                return true;
            }
        }

        return false;
    }

    public static bool IsUnit(double length) => Math.Abs(length - 1) <= UnitTolerance;

    /// <summary>Null if the quaternion, scalar first, is not of unit length.</summary>
    public static Rotation? FromQuaternion(ReadOnlySpan<double> q) =>
        IsUnit(Math.Sqrt(q[0] * q[0] + Vec3.From(q[1..]).LengthSquared)) ? Rotation.FromQuaternion(q[0], q[1], q[2], q[3]) : null;

    /// <summary>The nearest rotation; null if the matrix scales, shears or mirrors.</summary>
    public static Rotation? FromMatrix(in Mat3 matrix)
    {
        Mat3 excess = matrix * matrix.Transposed() - Mat3.Identity;
        return Math.Sqrt((excess * excess).Trace) <= 2 * UnitTolerance && matrix.Determinant > 0
            ? RigidFit.BestRotation(matrix)
            : null;
    }

    /// <summary>Warns of a matrix that passes for a rotation, but scales by more than rounding explains.</summary>
    public static void WarnOfScale(in Mat3 matrix, string source)
    {
        const double Rounding = 0.006;
        if (Math.Abs(Math.Cbrt(matrix.Determinant) - 1) > Rounding)
        {
            InputFile.Warn?.Invoke($"{source} has matrices that scale by about 1 %. A pose has no scale, so that is left out.");
        }
    }

    /// <summary>From a 4 × 4 matrix, row after row; null if it is not rigid.</summary>
    public static Pose? FromHomogeneous(ReadOnlySpan<double> m, string source)
    {
        var linear = new Mat3(Vec3.From(m), Vec3.From(m[4..]), Vec3.From(m[8..]));
        if (IsLost(m) || m[12..] is not [0, 0, 0, 1] || FromMatrix(linear) is not { } rotation)
        {
            return null;
        }

        WarnOfScale(linear, source);
        return new Pose(new Vec3(m[3], m[7], m[11]), rotation);
    }

    public static double[] ToHomogeneous(in Pose pose)
    {
        (Mat3 r, Vec3 p) = (pose.Rotation.ToMatrix(), pose.Position);
        return [.. r.Row0.ToArray(), p.X, .. r.Row1.ToArray(), p.Y, .. r.Row2.ToArray(), p.Z, 0, 0, 0, 1];
    }

    /// <summary>Numbers with blanks between; null if any is not a number.</summary>
    public static double[]? ParseList(string text)
    {
        string[] words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        double[] values = new double[words.Length];
        return Enumerable.Range(0, words.Length).All(i => NumberText.TryParse(words[i], out values[i])) ? values : null;
    }

    public static string FormatList(IEnumerable<double> values, char separator = ' ') =>
        string.Join(separator,
            values.Select(value => (Math.Round(value, 9) + 0.0).ToString("0.#########", CultureInfo.InvariantCulture)));
}

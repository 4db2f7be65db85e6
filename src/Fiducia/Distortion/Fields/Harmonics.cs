using System.Runtime.CompilerServices;
using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// Real spherical harmonics of the sensor's z axis, degree by degree, each with a mean square of 1. For a 6-DoF sensor
/// they may be followed by functions that change with roll: the other linear and quadratic functions of the rotation
/// matrix, and then, since its coils lie along its axes, the harmonics of degrees 4 and 6 of its x and y axes.
/// </summary>
internal sealed class Harmonics(int degree, bool roll) : IDirectionBasis
{
    public const int MaxDegree = 6;

    private static readonly int[] RollDegrees =
        [.. new (int Degree, int Count)[] { (1, 6), (2, 20), (4, 9), (6, 13), (4, 9), (6, 13) }.SelectMany(
            run => Enumerable.Repeat(run.Degree, run.Count))];

    private static readonly double[] Rise = Table((l, m) => l == m
        ? Math.Sqrt((2 * m + 1.0) / Math.Max(1, 2 * m) * (m == 1 ? 2 : 1))
        : Math.Sqrt((4.0 * l * l - 1) / (l * l - m * m)));

    private static readonly double[] Fall = Table((l, m) => l < m + 2 ? 0 : Rise[Index(l, m)] / Rise[Index(l - 1, m)]);

    public int Degree => degree;

    public bool Roll => roll;

    public int Count => AxisTerms + (roll ? RollDegrees.Length : 0);

    public Freedom Needs => roll ? Freedom.Full : degree > 0 ? Freedom.Axis : Freedom.Position;

    private int AxisTerms => (degree + 1) * (degree + 1);

    public int DegreeOf(int term) => term < AxisTerms ? (int)Math.Sqrt(term) : RollDegrees[term - AxisTerms];

    public void Evaluate(in Rotation rotation, Span<double> values)
    {
        OfAxis(rotation.AxisZ, degree, values);
        if (roll)
        {
            Vec3 x = rotation * Vec3.UnitX, y = rotation * Vec3.UnitY, z = rotation.AxisZ;
            Span<double> rest = values[AxisTerms..];
            (Math.Sqrt(3) * x).CopyTo(rest);
            (Math.Sqrt(3) * y).CopyTo(rest[3..]);
            Bilinear(Math.Sqrt(0.5) * (x + y), Math.Sqrt(0.5) * (x - y), rest[6..]);
            Bilinear(x, y, rest[11..]);
            Bilinear(x, z, rest[16..]);
            Bilinear(y, z, rest[21..]);
            HighDegrees(x, rest[26..]);
            HighDegrees(y, rest[48..]);
        }
    }

    // Y(l, ±m) = Q(l, m) · Re or Im (x + iy)ᵐ, where Q(l, m) = rise · z Q(l − 1, m) − fall · Q(l − 2, m).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void OfAxis(Vec3 n, int degree, Span<double> values)
    {
        (double cosine, double sine, double diagonal) = (1, 0, 1);
        for (int m = 0; m <= degree; m++)
        {
            diagonal *= Rise[Index(m, m)];
            (double before, double last) = (0, diagonal);
            for (int l = m; l <= degree; l++)
            {
                if (l > m)
                {
                    (before, last) = (last, Rise[Index(l, m)] * n.Z * last - Fall[Index(l, m)] * before);
                }

                values[Index(l, -m)] = last * sine;
                values[Index(l, m)] = last * cosine;
            }

            (cosine, sine) = (cosine * n.X - sine * n.Y, cosine * n.Y + sine * n.X);
        }
    }

    private static void HighDegrees(Vec3 axis, Span<double> values)
    {
        Span<double> all = stackalloc double[Index(MaxDegree, MaxDegree) + 1];
        OfAxis(axis, MaxDegree, all);
        all[Index(4, -4)..Index(5, -5)].CopyTo(values);
        all[Index(6, -6)..].CopyTo(values[9..]);
    }

    // The five components of the traceless tensor a bᵀ + b aᵀ of two perpendicular axes.
    private static void Bilinear(Vec3 a, Vec3 b, Span<double> values)
    {
        double scale = Math.Sqrt(5);
        (scale * new Vec3(a.X * b.Y + a.Y * b.X, a.Y * b.Z + a.Z * b.Y, a.X * b.Z + a.Z * b.X)).CopyTo(values);
        (values[3], values[4]) = (scale * (a.X * b.X - a.Y * b.Y), Math.Sqrt(15) * a.Z * b.Z);
    }

    private static int Index(int l, int m) => l * l + l + m;

    private static double[] Table(Func<int, int, double> entry)
    {
        double[] table = new double[(MaxDegree + 1) * (MaxDegree + 1)];
        for (int l = 0; l <= MaxDegree; l++)
        {
            for (int m = 0; m <= l; m++)
            {
                table[Index(l, m)] = entry(l, m);
            }
        }

        return table;
    }
}

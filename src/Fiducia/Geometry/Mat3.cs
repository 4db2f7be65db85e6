using Fiducia.Numerics;

namespace Fiducia.Geometry;

/// <summary>A 3 × 3 matrix, such as a position's covariance in mm².</summary>
/// <param name="Row0">The first row.</param>
/// <param name="Row1">The second row.</param>
/// <param name="Row2">The third row.</param>
public readonly record struct Mat3(Vec3 Row0, Vec3 Row1, Vec3 Row2)
{
    /// <summary>The identity.</summary>
    public static Mat3 Identity => Diagonal(1, 1, 1);

    /// <summary>The sum of the diagonal. Of a covariance, it is the expected squared distance from the truth.</summary>
    public double Trace => Row0.X + Row1.Y + Row2.Z;

    internal double Determinant => Row0.Dot(Row1.Cross(Row2));

    /// <summary>An element; rows and columns count from 0.</summary>
    public double this[int row, int column] => Row(row)[column];

    /// <summary>The sum.</summary>
    public static Mat3 operator +(in Mat3 a, in Mat3 b) => new(a.Row0 + b.Row0, a.Row1 + b.Row1, a.Row2 + b.Row2);

    /// <summary>The difference.</summary>
    public static Mat3 operator -(in Mat3 a, in Mat3 b) => new(a.Row0 - b.Row0, a.Row1 - b.Row1, a.Row2 - b.Row2);

    /// <summary>The scaled matrix.</summary>
    public static Mat3 operator *(double scale, in Mat3 a) => new(scale * a.Row0, scale * a.Row1, scale * a.Row2);

    /// <summary>The product with a column vector.</summary>
    public static Vec3 operator *(in Mat3 a, Vec3 v) => new(a.Row0.Dot(v), a.Row1.Dot(v), a.Row2.Dot(v));

    /// <summary>The matrix product.</summary>
    public static Mat3 operator *(in Mat3 a, in Mat3 b) =>
        new(b.TransposeTimes(a.Row0), b.TransposeTimes(a.Row1), b.TransposeTimes(a.Row2));

    /// <summary>The transpose.</summary>
    public Mat3 Transposed() => FromColumns(Row0, Row1, Row2);

    /// <summary>The inverse, which is not finite for a singular matrix.</summary>
    public Mat3 Inverse() => 1 / Determinant * FromColumns(Row1.Cross(Row2), Row2.Cross(Row0), Row0.Cross(Row1));

    internal static Mat3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    internal static Mat3 FromColumns(Vec3 a, Vec3 b, Vec3 c) => new(new(a.X, b.X, c.X), new(a.Y, b.Y, c.Y), new(a.Z, b.Z, c.Z));

    /// <summary>a bᵀ.</summary>
    internal static Mat3 Outer(Vec3 a, Vec3 b) => new(a.X * b, a.Y * b, a.Z * b);

    /// <summary>[v]×, for which [v]× w = v × w.</summary>
    internal static Mat3 Skew(Vec3 v) => new(new(0, -v.Z, v.Y), new(v.Z, 0, -v.X), new(-v.Y, v.X, 0));

    internal static Mat3 From(in Matrix matrix, int row = 0, int column = 0) =>
        new(Vec3.From(matrix.Row(row)[column..]), Vec3.From(matrix.Row(row + 1)[column..]), Vec3.From(matrix.Row(row + 2)[column..]));

    internal void CopyTo(in Matrix matrix, int row = 0, int column = 0)
    {
        Row0.CopyTo(matrix.Row(row)[column..]);
        Row1.CopyTo(matrix.Row(row + 1)[column..]);
        Row2.CopyTo(matrix.Row(row + 2)[column..]);
    }

    internal Vec3 Row(int row) => row == 0 ? Row0 : row == 1 ? Row1 : Row2;

    internal Vec3 Column(int column) => new(Row0[column], Row1[column], Row2[column]);

    internal Vec3 TransposeTimes(Vec3 v) => v.X * Row0 + v.Y * Row1 + v.Z * Row2;

    /// <summary>A C Aᵀ: the covariance of A x when x has covariance C.</summary>
    internal Mat3 Propagate(in Mat3 covariance) => this * covariance * Transposed();

    /// <summary>eᵀ C⁻¹ e, with this matrix as the covariance C.</summary>
    internal double MahalanobisSquared(Vec3 error) => error.Dot(Inverse() * error);
}

using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests;

/// <summary>Assertions of closeness for the geometric types.</summary>
internal static class Near
{
    public static void Equal(Vec3 expected, Vec3 actual, double tolerance = 1e-9) =>
        Assert.True(expected.DistanceTo(actual) <= tolerance, $"Expected {expected}, got {actual}: {expected.DistanceTo(actual)} apart.");

    public static void Equal(Rotation expected, Rotation actual, double radians = 1e-9) =>
        Assert.True(expected.AngleTo(actual) <= radians, $"Expected {expected}, got {actual}: {expected.AngleTo(actual)} rad apart.");

    public static void Equal(Pose expected, Pose actual, double millimetres = 1e-9, double radians = 1e-9)
    {
        Equal(expected.Position, actual.Position, millimetres);
        Equal(expected.Rotation, actual.Rotation, radians);
    }

    public static void Equal(Mat3 expected, Mat3 actual, double tolerance = 1e-9)
    {
        for (int row = 0; row < 3; row++)
        {
            Equal(expected.Row(row), actual.Row(row), tolerance);
        }
    }

    public static void Equal(Matrix expected, Matrix actual, double tolerance = 1e-9)
    {
        Assert.Equal((expected.Rows, expected.Columns), (actual.Rows, actual.Columns));
        for (int i = 0; i < expected.Rows; i++)
        {
            for (int j = 0; j < expected.Columns; j++)
            {
                if (!(Math.Abs(expected[i, j] - actual[i, j]) <= tolerance))
                {
                    Assert.Fail($"At [{i}, {j}] expected {expected[i, j]}, got {actual[i, j]}.");
                }
            }
        }
    }
}

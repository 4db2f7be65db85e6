using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;

namespace Fiducia.Tests.Tools;

public class RegistrationTests
{
    private readonly SeededRandom random = new(3);

    [Fact]
    public void The_target_error_is_Fitzpatricks()
    {
        // Points at ±40, ±20, ±10 on the axes lie at mean squared distances of 500/3, 1700/3 and 2000/3 from them.
        Vec3[] points = [new(40, 0, 0), new(-40, 0, 0), new(0, 20, 0), new(0, -20, 0), new(0, 0, 10), new(0, 0, -10)];
        Pose moved = random.AnyPose();
        var result = PointRegistration.Solve(points, [.. points.Select(point => moved * point)], localisationError: 2);
        double expected = 4.0 / 6 * (1 + (10_000 / (500.0 / 3) + 10_000 / (1700.0 / 3)) / 3);
        Near.Equal(moved, result.MovingToFixed.Pose);
        Assert.Equal(expected, result.CovarianceAt(moved * new Vec3(0, 0, 100)).Trace, 1e-9);
    }

    [Fact]
    public void The_error_predicted_from_the_residuals_matches_Monte_Carlo()
    {
        Vec3[] points = [.. Enumerable.Range(0, 6).Select(_ => random.GaussianVector(40))];
        (Pose moved, Vec3 target) = (random.AnyPose(), new Vec3(30, 150, -60));
        (Mat3 predicted, Mat3 observed) = (default, default);
        for (int trial = 0; trial < 4000; trial++)
        {
            var result = PointRegistration.Solve(points, [.. points.Select(point => moved * point + random.GaussianVector(0.5))]);
            Vec3 error = result.MovingToFixed.Pose * target - moved * target;
            predicted += result.CovarianceAt(moved * target);
            observed += Mat3.Outer(error, error);
        }

        Near.Equal(observed, predicted, 0.04 * observed.Trace);
    }

    [Fact]
    public void Too_few_unpaired_or_collinear_points_are_refused()
    {
        Vec3[] line = [new(0, 0, 0), new(50, 0.1, 0), new(100, 0, 0.1), new(150, 0, 0)];
        Assert.Contains(
            "three or more", Assert.Throws<FiduciaException>(() => PointRegistration.Solve(line[..2], line[..2])).Message);
        Assert.Contains(
            "4 moving and 3 fixed", Assert.Throws<FiduciaException>(() => PointRegistration.Solve(line, line[..3])).Message);
        Assert.Contains("one line", Assert.Throws<FiduciaException>(() => PointRegistration.Solve(line, line, 0.5)).Message);
    }
}

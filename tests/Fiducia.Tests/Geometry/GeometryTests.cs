using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Geometry;

public class GeometryTests
{
    private readonly SeededRandom random = new(2);

    [Theory]
    [InlineData(0)]
    [InlineData(1e-10)]
    [InlineData(0.009)]
    [InlineData(1)]
    [InlineData(2.5)]
    [InlineData(Math.PI - 1e-7)]
    public void Rotations_keep_their_invariants(double angle)
    {
        for (int trial = 0; trial < 50; trial++)
        {
            Vec3 vector = angle * random.Direction(), point = random.GaussianVector(), nudge = 1e-7 * random.Direction();
            Rotation rotation = Rotation.FromRotationVector(vector), other = random.AnyRotation();
            Near.Equal(vector, rotation.ToRotationVector());
            Near.Equal(rotation, Rotation.FromMatrix(rotation.ToMatrix()));
            Near.Equal(rotation, RigidFit.BestRotation(rotation.ToMatrix()));
            Near.Equal(rotation * point, rotation.ToMatrix() * point);
            Near.Equal(rotation * (other * point), rotation * other * point);
            Near.Equal(point, rotation.Inverse() * (rotation * point));
            Near.Equal(rotation * point, Rotation.Between(point, rotation * point) * point, 1e-7);
            Near.Equal(Rotation.FromRotationVector(vector + nudge), rotation.Turned(Rotation.LeftJacobian(vector) * nudge), 1e-12);
        }
    }

    [Fact]
    public void Rotations_are_right_handed() =>
        Near.Equal(Vec3.UnitY, Rotation.FromRotationVector(Math.PI / 2 * Vec3.UnitZ) * Vec3.UnitX);

    [Fact]
    public void Opposite_directions_have_a_rotation_between_them() =>
        Near.Equal(-Vec3.UnitZ, Rotation.Between(Vec3.UnitZ, -Vec3.UnitZ).AxisZ);

    [Fact]
    public void A_rigid_fit_of_coplanar_points_is_no_reflection()
    {
        for (int trial = 0; trial < 50; trial++)
        {
            var pose = new Pose(random.GaussianVector(100), random.AnyRotation());
            Vec3[] points = [.. Enumerable.Range(0, 4).Select(_ => random.GaussianVector(30) with { Z = 0 })];
            Near.Equal(pose, RigidFit.Points(points, [.. points.Select(point => pose * point)]));
        }
    }

    [Fact]
    public void The_covariance_of_a_relative_pose_matches_Monte_Carlo()
    {
        UncertainPose reference = Uncertain(), tool = Uncertain(), relative = reference.Inverse() * tool;
        var tip = new Vec3(10, -20, 150);
        Mat3 scatter = default;
        const int Trials = 20000;
        for (int trial = 0; trial < Trials; trial++)
        {
            Vec3 miss = Draw(reference).Inverse() * Draw(tool) * tip - relative.Pose * tip;
            scatter += 1.0 / Trials * Mat3.Outer(miss, miss);
        }

        Near.Equal(scatter, relative.CovarianceAt(tip), 0.02 * scatter.Trace);

        UncertainPose Uncertain() => new(new Pose(random.GaussianVector(100), random.AnyRotation()), 0.25 * Mat3.Identity, 1e-4 * Mat3.Identity, default);
        Pose Draw(UncertainPose pose) => pose.Pose.Moved(random.GaussianVector(0.5), random.GaussianVector(0.01));
    }
}

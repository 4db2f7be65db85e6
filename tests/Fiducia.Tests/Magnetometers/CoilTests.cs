using Fiducia.Geometry;
using Fiducia.Magnetometers;
using Fiducia.Numerics;

namespace Fiducia.Tests.Magnetometers;

public class CoilTests
{
    private static readonly Coil Small = Coil.Dipole(1e-7);

    [Fact]
    public void A_coils_covariance_matches_its_errors()
    {
        var random = new SeededRandom(1);
        FieldChannel[] channels = [.. Enumerable.Range(0, 40).Select(_ => random.Direction())
            .Select(outward => new FieldChannel { Position = 100 * outward, Direction = outward, Baseline = 50 * outward })];
        List<double> distances = [];
        for (int trial = 0; trial < 120; trial++)
        {
            (Vec3 place, Vec3 axis) = (70 * random.Direction(), random.Direction());
            double[] fields = Array.ConvertAll(channels, channel => random.Gaussian(0.1) + channel.Direction.Dot(
                Small.FieldAt(channel.Position - place, axis) - Small.FieldAt(channel.Position + channel.Baseline.Value - place, axis)));

            CoilEstimate found = CoilLocator.Locate(channels, fields);

            Assert.Equal(ArrayStatus.Ok, found.Status);
            Near.Equal(axis, found.Moment / Small.Moment, 0.05);
            distances.Add(found.Covariance.MahalanobisSquared(found.Position - place));
        }

        Assert.InRange(distances.Average(), 2.5, 3.9);
    }

    [Fact]
    public void A_flat_array_cannot_tell_above_from_below_unless_told()
    {
        FieldChannel[] channels = [.. Enumerable.Range(0, 25)
            .Select(i => new FieldChannel { Position = 20 * new Vec3(i % 5, i / 5, 0), Direction = Vec3.UnitZ })];
        var place = new Vec3(30, 45, 35);
        double[] fields = Array.ConvertAll(channels, channel => Small.FieldAt(channel.Position - place, new Vec3(1, 0, 1)).Z);

        Assert.Equal(ArrayStatus.Ambiguous, CoilLocator.Locate(channels, fields).Status);
        Near.Equal(place, CoilLocator.Locate(channels, fields, near: new Vec3(40, 40, 25)).Position, 1e-4);
        Assert.Throws<FiduciaException>(() => CoilLocator.Locate(channels[..6], fields[..6]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_calibrated_triad_finds_poses_at_any_angle(int handedness)
    {
        var random = new SeededRandom(2 + handedness);
        Mat3 Rough() => Mat3.Identity + 0.05 * new Mat3(random.GaussianVector(), random.GaussianVector(), random.GaussianVector());
        Mat3 moments = handedness * (Rough() * random.AnyRotation().ToMatrix()), axes = Rough() * random.AnyRotation().ToMatrix();
        Mat3 Couplings(Pose pose)
        {
            Vec3 Row(int coil) => moments.Row(coil).Length * (axes * (pose.Rotation.Inverse()
                * Small.FieldAt(pose * new Vec3(3, -8, 12) - new Vec3(20, -220, coil), moments.Row(coil))))
                    + random.GaussianVector(5e-4);
            return new Mat3(Row(0), Row(1), Row(2));
        }

        Pose[] poses = [.. Enumerable.Range(0, 80).Select(_ => new Pose(random.GaussianVector(30), random.AnyRotation()))];

        var calibration = TriadCalibration.Fit(poses[..40], [.. poses[..40].Select(Couplings)]);

        Assert.All(poses[40..], pose => Near.Equal(pose, calibration.Locate(Couplings(pose)).Pose, 1, 0.01));
        Assert.InRange(
            Statistics.Rms(poses[40..].Select(pose => calibration.Locate(Couplings(pose)).Pose.Position.DistanceTo(pose.Position)))
            / calibration.RmsMm, 0.6, 1.7);
        Assert.Throws<FiduciaException>(() => calibration.Locate(Mat3.Diagonal(1, 0, 0)));
    }
}

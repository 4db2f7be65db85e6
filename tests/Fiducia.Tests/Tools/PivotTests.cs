using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;

namespace Fiducia.Tests.Tools;

public class PivotTests
{
    private static readonly Vec3 Tip = new(12, -5, 160), Divot = new(40, -90, -300);
    private readonly SeededRandom random = new(11);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Exact_poses_give_the_exact_tip(bool robust)
    {
        var result = PivotCalibration.Solve([.. Swing(12).Select(turn => Held(turn, noise: 0))], new() { Robust = robust });
        Near.Equal(Tip, result.Tip, 1e-8);
        Near.Equal(Divot, result.Pivot, 1e-8);
        Assert.DoesNotContain(false, result.Kept);
    }

    [Theory]
    [InlineData(0.3, 0.4)]
    [InlineData(0.3, 0.65)]
    [InlineData(2, 0.3)]
    public void Wild_poses_are_left_out_whatever_the_noise(double noise, double wildShare)
    {
        Pose[] poses =
        [
            .. Swing(400).Select(
                (turn, i) => Held(turn, noise).Moved(random.GaussianVector(i < 400 * wildShare ? 60 : 0), default)),
        ];
        var result = PivotCalibration.Solve(poses);
        Near.Equal(Tip, result.Tip, noise);
        Assert.Equal(400 * (1 - wildShare), result.Kept.Count(kept => kept), 5.0);
        Assert.True(PivotCalibration.Solve(poses, new() { Robust = false }).Tip.DistanceTo(Tip) > 3);
    }

    [Fact]
    public void A_long_pause_before_the_swing_does_not_mislead()
    {
        Pose[] pause = [.. Enumerable.Range(0, 900).Select(_ => Held(default, noise: 0.02))];
        Pose[] wild = [.. Enumerable.Range(0, 30).Select(_ => random.AnyPose())];
        Near.Equal(Tip, PivotCalibration.Solve([.. pause, .. Swing(150).Select(turn => Held(turn)), .. wild]).Tip, 0.4);
    }

    [Fact]
    public void A_five_DoF_needle_gives_its_length_whatever_the_roll_reads()
    {
        Pose[] poses = [.. Swing(200).Select(turn => new Pose(
            Divot - 120 * turn.AxisZ + random.GaussianVector(0.3),
            turn * Rotation.FromRotationVector(random.Uniform(-3, 3) * Vec3.UnitZ)))];
        Near.Equal(new Vec3(0, 0, 120), PivotCalibration.Solve(poses, new() { AxisOnly = true }).Tip, 0.2);
    }

    [Theory]
    [InlineData(25, 0.0, 0.0, 0.3, 0.88)]
    [InlineData(300, 0.0, 0.0, 0.3, 0.9)]
    [InlineData(300, 0.004, 0.0, 0.1, 0.88)]
    [InlineData(300, 0.0, 0.8, 0.3, 0.85)]
    public void The_covariance_covers_the_error(
        int count, double angleNoise, double persistence, double spread, double leastCoverage)
    {
        const int Trials = 200;
        int inside = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            // A hand circles slowly, and an optical tracker is three times worse in depth.
            Vec3 error = default;
            Pose[] poses = [.. Enumerable.Range(0, count).Select(i =>
            {
                error = persistence * error + Mat3.Diagonal(1, 1, 3) * random.GaussianVector(0.1);
                double phase = 20.0 * i / count;
                return Held(Rotation.FromRotationVector(1.4 * spread * new Vec3(Math.Cos(phase), Math.Sin(phase), 0)), noise: 0)
                    .Moved(error, random.GaussianVector(angleNoise));
            })];
            var result = PivotCalibration.Solve(poses, new() { Robust = false });
            inside += result.TipCovariance.MahalanobisSquared(result.Tip - Tip) < ChiSquare.Ellipsoid95 ? 1 : 0;
        }

        Assert.InRange((double)inside / Trials, leastCoverage, 0.995);
    }

    [Theory]
    [InlineData("empty", "0 usable poses")]
    [InlineData("still", "held still")]
    [InlineData("hinge", "one axis only")]
    [InlineData("hinge with wild poses", "one axis only")]
    [InlineData("waved", "No point of the tool")]
    public void Motion_that_cannot_fix_the_tip_is_refused_with_advice(string motion, string cause)
    {
        Pose[] hinge =
        [
            .. Enumerable.Range(0, 200).Select(
                _ => Held(Rotation.FromRotationVector(random.Uniform(-0.6, 0.6) * new Vec3(1, 1, 0)))),
        ];
        Pose[] poses = motion switch
        {
            "empty" => [],
            "still" => [.. hinge.Select(_ => Held(default).Moved(default, random.GaussianVector(0.005)))],
            "hinge" => hinge,
            "hinge with wild poses" => [.. hinge, .. hinge[..20].Select(_ => random.AnyPose())],
            _ => [.. hinge.Select(_ => random.AnyPose())],
        };
        string message = Assert.Throws<FiduciaException>(() => PivotCalibration.Solve(poses)).Message;
        Assert.Contains(cause, message);
        Assert.Contains("swing the handle in a cone", message);
    }

    [Fact]
    public void A_spin_gives_the_shaft_within_its_stated_accuracy()
    {
        Vec3 shaft = new Vec3(0.2, -0.1, 1).Normalized();
        double squares = 0;
        for (int trial = 0; trial < 200; trial++)
        {
            Rotation groove = random.AnyRotation();
            Pose[] spin = [.. Enumerable.Range(0, 60).Select(i =>
                new Pose(
                    default,
                    (groove * Rotation.FromRotationVector(0.06 * i * shaft))
                        .Turned(random.GaussianVector(i % 20 == 7 ? 0.3 : 0.005))))];
            var result = ShaftCalibration.Solve(spin, Tip);
            squares += Math.Pow(result.Direction.AngleTo(shaft) / result.Accuracy, 2);
        }

        Assert.Equal(1, Math.Sqrt(squares / 200), 0.15);
    }

    [Fact]
    public void A_swing_or_a_still_tool_is_no_spin()
    {
        Assert.Contains(
            "one axis",
            Assert.Throws<FiduciaException>(() => ShaftCalibration.Solve([.. Swing(99).Select(t => Held(t))], Tip)).Message);
        Assert.Contains("hardly", Assert.Throws<FiduciaException>(() => ShaftCalibration.Solve(new Pose[20], Tip)).Message);
    }

    private IEnumerable<Rotation> Swing(int count) =>
        Enumerable.Range(0, count).Select(_ => Rotation.FromRotationVector(random.GaussianVector(0.3)));

    private Pose Held(Rotation turn, double noise = 0.3) => new(Divot - turn * Tip + random.GaussianVector(noise), turn);
}

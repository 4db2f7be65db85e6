using Fiducia.Distortion;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Distortion;

namespace Fiducia.Tests.Distortion;

public class PairingTests
{
    private readonly SeededRandom random = new(4);

    [Theory]
    [InlineData(Freedom.Position)]
    [InlineData(Freedom.Axis)]
    [InlineData(Freedom.Full)]
    public void Registration_finds_any_frame_and_offset_past_wild_pairs(Freedom freedom)
    {
        for (int trial = 0; trial < 4; trial++)
        {
            (Pose frame, Pose offset) = (AnyPose(1000), AnyPose(100));
            PosePair[] pairs = Pairs(frame, offset, () => AnyPose(80));
            pairs[3] = pairs[3] with { Measured = AnyPose(500) };
            var found = Registration.Solve(pairs, freedom, RegistrationScope.FrameAndOffset);
            Near.Equal(frame, found.ReferenceToTracker, 0.5, 0.003);
            Near.Equal(offset.Position, found.SensorToBody.Position, 0.3);
        }
    }

    [Fact]
    public void The_offsets_standard_deviation_matches_its_scatter()
    {
        double[] scaled = [.. Enumerable.Range(0, 25).SelectMany(_ =>
        {
            Pose offset = AnyPose(50);
            var found = Registration.Solve(
                Pairs(AnyPose(500), offset, () => AnyPose(80)), Freedom.Full, RegistrationScope.FrameAndOffset);
            return Enumerable.Range(0, 3)
                .Select(k => (found.SensorToBody.Position - offset.Position)[k] / found.OffsetSigma!.Value[k]);
        })];
        Assert.InRange(Statistics.Rms(scaled), 0.8, 1.3);
    }

    [Fact]
    public void A_body_that_only_trembles_gives_no_offset()
    {
        Rotation held = random.AnyRotation();
        PosePair[] pairs =
            Pairs(AnyPose(500), AnyPose(50), () => new Pose(random.GaussianVector(80), held.Turned(random.GaussianVector(0.001))));
        var found = Registration.Solve(pairs, Freedom.Full, RegistrationScope.FrameAndOffset);
        Assert.Null(found.OffsetSigma);
        Near.Equal(Vec3.Zero, found.SensorToBody.Position, 1e-3);
        Assert.All(found.Apply(pairs), pair => Near.Equal(pair.Measured, pair.Reference, 1, 0.02));
    }

    [Fact]
    public void Points_on_a_line_give_no_frame()
    {
        PosePair[] pairs = Pairs(AnyPose(500), default, () => new Pose(random.Gaussian(80) * new Vec3(1, 2, 3), default));
        Assert.Contains("one line",
            Assert.Throws<FiduciaException>(() => Registration.Solve(pairs, Freedom.Position, RegistrationScope.Frame)).Message);
    }

    [Fact]
    public void Jacobians_match_finite_differences()
    {
        var state = new RegistrationState(Freedom.Full) { ShiftSigma = 2, TurnSigma = 0.1 };
        (state.ReferenceToTracker.Value, state.SensorToBody.Value) = (AnyPose(100), AnyPose(30));
        var pair = new PosePair(AnyPose(100), AnyPose(100));
        JacobianCheck.Verify(new PairMismatch(state, pair));
        JacobianCheck.Verify(new HiddenOffset(state.SensorToBody, [pair]), tolerance: 1e-3);
        var sensor = new PoseBlock("sensor", new Pose(TrackerPhantom.Centre + random.GaussianVector(50), random.AnyRotation()));
        JacobianCheck.Verify(new CoilSignals(new FieldGenerator(1).Coils, sensor, Vec3.UnitX, new double[9]));
    }

    [Theory]
    [InlineData(0.037)]
    [InlineData(-1_700_000_003.21)]
    public void The_lag_is_found_however_far_apart_the_clocks_are(double lag)
    {
        var phantom = new TrackerPhantom(6);
        Func<double, Pose> sensor = phantom.Sweep();
        (Pose frame, Pose offset) = (AnyPose(800), AnyPose(40));
        double[] times = [.. Enumerable.Range(0, 600).Select(i => 3 + i / 30.0)], others =
            [.. Enumerable.Range(0, 1800).Select(i => i / 60.0)];
        var measured = new Trajectory(times, [.. times.Select(time => phantom.Read(sensor(time)))], Freedom.Axis);
        var reference = new Trajectory(
            [.. others.Select(time => time - lag)], [.. others.Select(time => frame * sensor(time) * offset)], Freedom.Full);
        Assert.Equal(lag, TimeLag.Find(measured, reference, Freedom.Axis, RegistrationScope.FrameAndOffset)!.Value, 0.003);
    }

    [Fact]
    public void A_still_sensor_gives_no_lag_and_a_dropout_no_pose()
    {
        double[] times = [.. Enumerable.Range(0, 900).Where(i => i is < 100 or > 110).Select(i => i / 30.0)];
        Trajectory Still() => new(times, [.. times.Select(_ => AnyPose(0.1))], Freedom.Position);
        Assert.Null(TimeLag.Find(Still(), Still(), Freedom.Position, RegistrationScope.Frame));
        Assert.Null(Still().At(105 / 30.0));
        Assert.NotNull(Still().At(50.5 / 30));
    }

    [Fact]
    public void Averaging_gives_the_pose_and_its_jitter()
    {
        Pose truth = AnyPose(100);
        var still = StaticReading.Of([.. Enumerable.Range(0, 2000).Select(_ => Noisy(truth))], Freedom.Full);
        Near.Equal(truth, still.Mean, 0.02, 4e-4);
        Assert.Equal(0.2 * Math.Sqrt(3), still.Jitter.Millimetres, 0.01);
        Assert.Equal(0.003 * Math.Sqrt(3), still.Jitter.Radians, 2e-4);
    }

    [Fact]
    public void Statistics_match_a_worked_example()
    {
        Assert.Equal(new Spread(1, Math.Sqrt(19), Math.Sqrt(41.0 / 3), 4, 4), Spread.Of([-4, 3, 4]));

        // Sxx 1000, Sxy 80 and Syy 10 give t = 2.309 on 3 degrees of freedom.
        Trend trend = Trend.Of([10, 20, 30, 40, 50], [1, 3, 2, 5, 4])!;
        Assert.Equal(0.08, trend.SlopePerMm, 1e-12);
        Assert.Equal(0.6, trend.Intercept, 1e-12);
        Assert.Equal(0.64, trend.RSquared, 1e-12);
        Assert.Equal(0.1041, trend.PValue, 1e-4);
        Assert.Null(Trend.Of([300, 300.1, 299.9], [1, 2, 3]));
    }

    [Fact]
    public void The_phantom_is_exact_without_metal_and_noise() =>
        Assert.All(new TrackerPhantom(1, Freedom.Full, metal: 0, noise: 0)
            .Freehand(20), pair => Near.Equal(pair.Reference, pair.Measured));

    private Pose AnyPose(double sigma) => new(random.GaussianVector(sigma), random.AnyRotation());

    private Pose Noisy(Pose pose) => pose.Moved(random.GaussianVector(0.2), random.GaussianVector(0.003));

    private PosePair[] Pairs(Pose frame, Pose offset, Func<Pose> body) =>
        [.. Enumerable.Range(0, 50).Select(_ => body()).Select(pose => new PosePair(Noisy(frame * pose * offset), pose))];
}

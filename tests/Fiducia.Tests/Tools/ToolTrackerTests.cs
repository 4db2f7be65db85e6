using Fiducia.Distortion;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;
using static Fiducia.Tests.Tools.Bodies;

namespace Fiducia.Tests.Tools;

public class ToolTrackerTests
{
    private readonly SeededRandom random = new(5);

    [Fact]
    public void The_default_accuracies_weigh_orientation_by_134() => Assert.Equal(134, new SensorAccuracy().OrientationWeight, 0.5);

    [Fact]
    public void Exact_readings_give_the_exact_pose_for_any_layout_that_fixes_it()
    {
        int whole = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            (ToolDefinition tool, Pose truth) = (random.AnyTool(), random.AnyPose());
            ToolEstimate estimate = new ToolTracker(tool).Track(random.Read(tool, truth, noisy: false));
            Assert.InRange(estimate.ToolFit.Value.PositionResidual, 0, 1e-6);
            if (estimate.Freedom == Freedom.Full)
            {
                Near.Equal(truth, estimate.ToolToReference.Value.Pose, 1e-6, 1e-8);
                whole++;
            }
        }

        Assert.InRange(whole, 200, 299);
    }

    [Fact]
    public void No_nearby_pose_fits_noisy_readings_better()
    {
        Pose?[] readings = random.Read(Mixed, random.AnyPose());
        Pose fitted = new ToolTracker(Mixed).Track(readings).ToolToReference.Value.Pose;
        for (int trial = 0; trial < 200; trial++)
        {
            Assert.True(Cost(fitted) < Cost(fitted.Moved(random.GaussianVector(1e-3), random.GaussianVector(1e-5))));
        }

        double Cost(Pose pose) => Mixed.Sensors.Zip(readings, (sensor, reading) =>
        {
            Pose expected = pose * sensor.SensorToTool;
            double angle = PoseError.Between(reading.Value, expected, sensor.Freedom).Turn.Length;
            return Math.Pow(expected.Position.DistanceTo(reading.Value.Position) / sensor.Accuracy.Position, 2)
                + Math.Pow(angle / sensor.Accuracy.Angle, 2);
        }).Sum();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_tip_covariance_and_the_chi_square_match_Monte_Carlo(bool needle)
    {
        const int Trials = 4000;
        ToolDefinition tool = needle ? Needle : Mixed;
        var tracker = new ToolTracker(tool, new() { Reference = Headband });
        double distance = 0, chiSquare = 0, inside = 0, poor = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            (Pose reference, Pose held) = (random.AnyPose(), random.AnyPose());
            ToolEstimate estimate = tracker.Track(random.Read(tool, reference * held), random.Read(Headband, reference));
            double squared = estimate.TipCovariance.MahalanobisSquared(estimate.Tip.Value - held * tool.Tip);
            distance += squared;
            inside += squared < ChiSquare.Ellipsoid95 ? 1 : 0;
            chiSquare += estimate.ToolFit.Value.ReducedChiSquare.Value;
            poor += estimate.Status == ToolStatus.PoorFit ? 1 : 0;
        }

        Assert.Equal(3, distance / Trials, 0.15);
        Assert.Equal(0.95, inside / Trials, 0.012);
        Assert.Equal(1, chiSquare / Trials, 0.05);
        Assert.InRange(poor, 0, 3);
    }

    [Fact]
    public void Losing_sensors_takes_away_only_what_they_fixed()
    {
        ToolDefinition tool =
            Of([.. Needle.Sensors, ToolSensor.Coil("across", new(0, 0, -90), Vec3.UnitX), Marker("ball", Vec3.Zero)]);
        var tracker = new ToolTracker(tool);
        Pose truth = random.AnyPose();
        Pose?[] all = random.Read(tool, truth, noisy: false);

        Check([all[0], null, all[2], null], ToolStatus.MissingSensors, tip: true, shaft: true);
        Check([all[0], all[1], null, all[3]], ToolStatus.RollUndetermined, tip: true, shaft: true);
        Check([null, null, all[2], null], ToolStatus.RollUndetermined, tip: false, shaft: false);
        Check([null, null, null, all[3]], ToolStatus.PositionOnly, tip: true, shaft: false);
        Check(
            [null, null, null, all[3].Value with { Position = new(double.NaN, 0, 0) }], ToolStatus.Lost, tip: false, shaft: false);
        Check(all, ToolStatus.Ok, tip: true, shaft: true);

        void Check(Pose?[] readings, ToolStatus status, bool tip, bool shaft)
        {
            ToolEstimate estimate = tracker.Track(readings);
            Assert.Equal((status, tip, shaft), (estimate.Status, estimate.Tip.HasValue, estimate.Shaft.HasValue));
            Near.Equal(truth.Position, estimate.Tip ?? truth.Position, 1e-6);
            Near.Equal(truth.Rotation.AxisZ, estimate.Shaft ?? truth.Rotation.AxisZ, 1e-6);
        }
    }

    [Fact]
    public void Sensors_a_hair_off_one_line_have_no_roll_and_still_fit_well()
    {
        ToolDefinition tool =
            Of(ToolSensor.Coil("a", new(1, 0, -10), Vec3.UnitZ), ToolSensor.Coil("b", new(-1, 0, -10), Vec3.UnitZ));
        ToolEstimate estimate = new ToolTracker(tool).Track(random.Read(tool, random.AnyPose(), noisy: false));
        Assert.Equal(ToolStatus.RollUndetermined, estimate.Status);
        Assert.InRange(estimate.ToolFit.Value.PositionResidual, 0, 1e-6);
    }

    [Fact]
    public void A_reference_that_loses_its_roll_gives_no_tip()
    {
        var tracker = new ToolTracker(Needle, new() { Reference = Headband });
        ToolEstimate estimate = tracker.Track(random.Read(Needle, default), [random.Read(Headband, default)[0], null]);
        Assert.Equal((ToolStatus.ReferenceLost, null, null), (estimate.Status, estimate.Tip, estimate.ToolToReference));
        Assert.Contains(
            "roll", Assert.Throws<FiduciaException>(() => new ToolTracker(Headband, new() { Reference = Needle })).Message);
    }

    [Fact]
    public void A_displaced_sensor_is_flagged_and_the_covariance_covers_the_error()
    {
        Pose?[] readings = random.Read(Headband, default, noisy: false);
        readings[0] = readings[0].Value.Moved(new(8, 0, 0), default);
        ToolEstimate estimate = new ToolTracker(Headband).Track(readings);
        Assert.Equal(ToolStatus.PoorFit, estimate.Status);
        Assert.Equal(4, estimate.ToolFit.Value.PositionResidual, 1e-6);
        Assert.InRange(estimate.TipCovariance.MahalanobisSquared(estimate.Tip.Value), 1, ChiSquare.Ellipsoid95);
    }

    [Fact]
    public void The_thin_plate_removes_a_distortion_that_tool_and_reference_share()
    {
        // The field stretches x by 2 %, and the tool's sensor lies beside one of the reference's.
        ToolDefinition reference = Of([.. Headband.Sensors, ToolSensor.Coil("top", new(0, 75, 0), Vec3.UnitX)]);
        ToolDefinition tool = Of(ToolSensor.Coil("coil", Vec3.Zero, Vec3.UnitZ));
        Pose room = random.AnyPose(), held = new(new(75, 0, 0), default);
        Assert.InRange(Error(thinPlate: false), 1.4, 1.6);
        Assert.InRange(Error(thinPlate: true), 0, 0.1);

        double Error(bool thinPlate) => new ToolTracker(tool, new() { Reference = reference, ThinPlate = thinPlate })
            .Track(Stretched(tool, held), Stretched(reference, default)).Tip.Value.DistanceTo(held.Position);

        Pose?[] Stretched(ToolDefinition body, Pose pose) =>
            [
                .. random.Read(body, pose, noisy: false)
                .Select(r => room * r.Value.Moved(new(0.02 * r.Value.Position.X, 0, 0), default)),
            ];
    }

    [Fact]
    public void A_singular_thin_plate_system_gives_a_finite_tip()
    {
        // U(1) = 0, and two sensors coincide.
        ToolSensor sensor = Mixed.Sensors[2] with { SensorToTool = default };
        ToolDefinition reference =
            Of(sensor, sensor with { Name = "same" }, sensor with { Name = "near", SensorToTool = new(Vec3.UnitX, default) });
        var tracker = new ToolTracker(Needle, new() { Reference = reference, ThinPlate = true });
        Assert.InRange(tracker.Track(random.Read(Needle, default), random.Read(reference, default)).Tip.Value.Length, 0, 3);
    }

    [Fact]
    public void Tracking_allocates_nothing_while_the_same_sensors_are_read()
    {
        var tracker = new ToolTracker(Mixed, new() { Reference = Headband, ThinPlate = true });
        Pose?[] tool = random.Read(Mixed, default), reference = random.Read(Headband, default);
        tracker.Track(tool, reference);
        long before = GC.GetAllocatedBytesForCurrentThread();
        tracker.Track(tool, reference);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }
}

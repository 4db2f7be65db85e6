using Fiducia.Estimation;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Distortion;
using Fiducia.Tools;
using static Fiducia.Tests.Tools.PredictionTests;

namespace Fiducia.Tests.Tools;

public class DesignTests
{
    private static readonly ToolDesign Shaver = new("shaver", Example("shaver.json"), Example("cranial-reference.json"));
    private static readonly SearchOptions Quick = new() { Generations = 25, TrainingPoses = 150, CheckingPoses = 3000 };

    [Fact]
    public void The_sweep_of_the_thesis_has_nine_cubed_places_of_five_cubed_orientations()
    {
        var poses =
            PoseSet.Sweep(default, new PoseRange(default, new(100, 100, 100), Math.PI / 2 * new Vec3(1, 1, 1)), 25, Math.PI / 4);
        Vec3 tip = new(3, 4, 150);
        Assert.Equal((91_125, 125), (poses.Count, poses.PosesAPlace));
        Near.Equal(new Vec3(-100, -100, -100), poses.At(124, tip).ToolToReference * tip);
        Near.Equal(new Pose(-tip, default), poses.At(poses.Count / 2, tip).ToolToReference);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Simulating_through_a_model_matches_tracking_in_the_room_itself(bool thinPlate)
    {
        var room = new TrackerPhantom(seed: 3, noise: 0);
        var tracker = new ToolTracker(Shaver.Tool, new() { Reference = Shaver.Reference, ThinPlate = thinPlate });
        PoseSet poses = Workspace(150);
        TrackingError[] simulated =
            DesignSimulator.Run(Shaver with { ThinPlate = thinPlate }, Rooms.Metal, poses, new() { Noise = false });
        double missed =
            Statistics.Rms(simulated.Select((error, i) => error.Tip.DistanceTo(Track(tracker, room, poses.At(i, default)).Error)));
        Assert.InRange(missed, 0, 0.1 * Statistics.Rms(simulated.Select(error => error.Tip.Length)));
    }

    [Fact]
    public void Tracking_with_a_model_removes_the_distortion_and_says_where_it_cannot()
    {
        var room = new TrackerPhantom(seed: 3);
        ToolTracker plain = new(Shaver.Tool, new() { Reference = Shaver.Reference });
        ToolTracker corrected = new(Shaver.Tool, new() { Reference = Shaver.Reference, Distortion = Rooms.Metal.Model });
        PoseSet poses = Workspace(100);
        var before = Enumerable.Range(0, poses.Count).Select(i => Track(plain, room, poses.At(i, default))).ToArray();
        var after = Enumerable.Range(0, poses.Count).Select(i => Track(corrected, room, poses.At(i, default))).ToArray();
        Assert.InRange(
            Statistics.Rms(after.Select(one => one.Error.Length)), 0, 0.3 * Statistics.Rms(before.Select(one => one.Error.Length)));
        Assert.All(
            after, one => Assert.InRange(one.Estimate.TipCovariance.MahalanobisSquared(one.Error), 0, ChiSquare.Ellipsoid95));
        Assert.Equal(
            ToolStatus.OutsideModel,
            Track(corrected, room, new(new(TrackerPhantom.Centre, default), new(new(190, 0, 0), default))).Estimate.Status);
        Assert.Contains(
            "5-DoF",
            Assert.Throws<FiduciaException>(() => new ToolTracker(Bodies.Mixed, new() { Distortion = Rooms.Metal.Model })).Message);
    }

    [Fact]
    public void Designs_are_compared_on_the_poses_that_the_model_covers_for_all()
    {
        ToolDesign wide = Shaver with { Reference = Example("references/layout-7.json") };
        PoseSet poses = Workspace(500, reach: 70);
        int alone = DesignSimulator.Compare([Shaver], Rooms.Metal, poses, new())[0].Summary().Poses;
        SimulatedDesign[] both = DesignSimulator.Compare([Shaver, wide], Rooms.Metal, poses, new());
        Assert.Equal(both[0].Summary().Poses, both[1].Summary().Poses);
        Assert.InRange(both[0].Summary().Poses, 1, alone - 1);
    }

    [Theory]
    [InlineData("reference-design.json")]
    [InlineData("endoscope-design.json")]
    public void The_closed_form_cost_matches_the_noisy_simulator(string file)
    {
        DesignProblem problem = Problem(file);
        var poses = PoseSet.Random(problem.ReferenceRange, problem.TipRange, 4000, new SeededRandom(4, stream: -1));
        ErrorSummary noisy = DesignSimulator.Compare([problem.Start], Rooms.Metal, poses, new())[0].Summary();
        double expected = double.Hypot(noisy.Tip.Rms, problem.AngleLever * noisy.Angle.Rms);
        Assert.Equal(expected, new DesignCost(problem, [Rooms.Metal], poses, [problem.Varied]).Of(problem.Varied), 0.02 * expected);
    }

    [Fact]
    public void The_search_beats_the_eight_references_of_the_thesis_on_unseen_poses()
    {
        OptimizedDesign result = DesignOptimizer.Run(Problem("reference-design.json"), [Rooms.Metal], Quick);
        double[] errors = [.. result.Checks[0].Select(design => design.Summary().Tip.Rms)];
        Assert.Equal(9, errors.Length);
        Assert.InRange(errors[0], 0, errors[1..].Min());
        Assert.All(
            result.Body.Sensors,
            sensor => Assert.True(sensor.Position is { X: >= 75 and <= 100 or >= -100 and <= -75, Y: >= 0 and <= 75, Z: 0 }));
    }

    [Fact]
    public void With_noise_alone_the_search_centres_the_sensors_on_the_tip_on_any_number_of_threads()
    {
        IReadOnlyList<SensorRegion> anywhere =
            [new SphereRegion(new(0, 0, -20), 0, 60), new BoxRegion(new(200, 0, 0), new(300, 9, 9))];
        DesignProblem problem = Problem("endoscope-design.json") with
        {
            Start = Shaver with { Reference = null },
            Limits = [("shaver-tip", anywhere), ("shaver-bend", anywhere)],
            LeastSpacing = 30,
            AngleLever = 0,
        };
        ToolDefinition one = Search(threads: 1), three = Search(threads: 3);
        Assert.Equal(one.Sensors, three.Sensors);
        Assert.Equal(0.7 / Math.Sqrt(2), ToolPrediction.For(one).Rms, 1e-3);
        Assert.InRange(one.Sensors[0].Position.DistanceTo(one.Sensors[1].Position), 30, 120);
        Assert.Contains(
            "No layout",
            Assert.Throws<FiduciaException>(
                () => DesignOptimizer.Run(problem with { LeastSpacing = 900 }, [TrackerEnvironment.Undistorted], Quick)).Message);

        ToolDefinition Search(int threads) =>
            DesignOptimizer.Run(
                problem,
                [TrackerEnvironment.Undistorted],
                Quick with { TrainingPoses = 20, Simulation = new() { Threads = threads } }).Body;
    }

    [Fact]
    public void Regions_and_axis_ranges_give_only_what_they_allow()
    {
        var random = new SeededRandom(6);
        for (int trial = 0; trial < 200; trial++)
        {
            (Vec3 unit, Vec3 start, Vec3 along) =
                (Vec3.From(DifferentialEvolution.Draw(3, random)), random.GaussianVector(50), random.Direction());
            Vec3 inSleeve = new CylinderRegion(start, start + 40 * along, 3, 5).PlaceAt(unit) - start;
            Assert.InRange(inSleeve.Dot(along), 0, 40);
            Assert.InRange(inSleeve.Cross(along).Length, 3, 5);
            Assert.InRange(new SphereRegion(start, 70, 80).PlaceAt(unit).DistanceTo(start), 70, 80);
            Assert.InRange(new AxisRange(7 * along, 0.2, 0.5).At(unit.X, unit.Y).AngleTo(along), 0.2, 0.5);
        }
    }

    private static DesignProblem Problem(string file) =>
        new DesignFile(Repository.PathOf("examples", "tools", file)).Read(TrackerPhantom.Centre);

    private static PoseSet Workspace(int count, double reach = 20) => PoseSet.Random(
        new PoseRange(new(TrackerPhantom.Centre, default), new(reach, reach, reach), new(0.5, 0.5, 0.5)),
        new PoseRange(default, new(40, 40, 30), new(1.5, 1.5, 1.5)),
        count,
        new SeededRandom(9, stream: -1));

    private static (ToolEstimate Estimate, Vec3 Error) Track(ToolTracker tracker, TrackerPhantom room, Placement truth)
    {
        ToolEstimate estimate =
            tracker.Track(Read(Shaver.Tool, truth.ToolToTracker), Read(Shaver.Reference, truth.ReferenceToTracker));
        return (estimate, estimate.Tip.Value - truth.ToolToReference * Shaver.Tool.Tip);

        Pose?[] Read(ToolDefinition body, Pose pose) => [.. body.Sensors.Select(sensor => room.Read(pose * sensor.SensorToTool))];
    }
}

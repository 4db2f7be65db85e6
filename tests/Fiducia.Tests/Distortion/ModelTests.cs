using Fiducia.Distortion;
using Fiducia.Estimation;
using Fiducia.Formats.Distortion;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Distortion;

namespace Fiducia.Tests.Distortion;

public class ModelTests
{
    private static readonly DistortionOptions Quick = new() { Kind = DistortionModelKind.Smooth, Order = 4 };

    private static readonly Lazy<(DistortionFit Fit, int[] Wild, PosePair[] Check)> Freehand = new(() =>
    {
        var phantom = new TrackerPhantom(7);
        PosePair[] pairs = phantom.Freehand(1200);
        int[] wild = phantom.Spoil(pairs, 60);
        return (DistortionModel.Fit(pairs, Freedom.Axis, Quick), wild, phantom.Freehand(1000));
    });

    private static DistortionModel Model => Freehand.Value.Fit.Model;

    [Fact]
    public void Wild_rows_are_found_and_most_of_the_error_goes()
    {
        (DistortionFit fit, int[] wild, PosePair[] check) = Freehand.Value;
        Assert.Empty(wild.Except(fit.WildPairs));
        Assert.InRange(fit.WildPairs.Count, wild.Length, wild.Length + 4);
        Assert.InRange(Left(fit.Model, check).Millimetres, 0, 0.25 * fit.RawRmsMm);
        Assert.InRange(Left(fit.Model, check).Radians, 0, 0.25 * fit.Raw.Radians);
        Assert.InRange(Left(fit.Model, check).Millimetres / fit.HeldOutRmsMm, 0.7, 1.3);
    }

    [Fact]
    public void The_covariance_matches_the_errors_of_new_readings()
    {
        (UncertainPose Estimate, PoseError Error)[] results = [.. Freehand.Value.Check.Select(pair =>
            (Model.Correct(pair.Measured)
                .Estimate, PoseError.Between(Model.Correct(pair.Measured).Pose, pair.Reference, Freedom.Axis)))];
        Assert.InRange(results.Average(r => r.Estimate.PositionCovariance.MahalanobisSquared(r.Error.Shift) < ChiSquare.Ellipsoid95
            ? 1.0 : 0), 0.92, 0.99);
        Assert.InRange(results.Average(r => r.Error.Turn.LengthSquared / r.Estimate.RotationCovariance.Trace), 0.5, 1.4);
    }

    [Fact]
    public void Correcting_undoes_distorting() => Assert.All(Freehand.Value.Check.Take(200), pair =>
        Near.Equal(pair.Reference, Model.Correct(Model.Distort(pair.Reference)).Pose, 1e-3, 1e-5));

    [Fact]
    public void Correcting_allocates_nothing_and_is_the_same_on_any_thread()
    {
        PosePair[] check = Freehand.Value.Check;
        CorrectedPose[] alone = [.. check.Select(pair => Model.Correct(pair.Measured))];
        Assert.Equal(alone, check.AsParallel().AsOrdered().Select(pair => Model.Correct(pair.Measured)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Model.Correct(Model.Distort(check[0].Reference));
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void A_pose_outside_the_samples_is_marked_and_less_sure()
    {
        CorrectedPose edge = Model.Correct(new Pose(TrackerPhantom.Centre + new Vec3(140, 0, 0), default));
        CorrectedPose beyond = Model.Correct(new Pose(TrackerPhantom.Centre + new Vec3(260, 0, 0), default));
        Assert.Equal((CorrectionStatus.Ok, CorrectionStatus.OutsideRegion), (edge.Status, beyond.Status));
        Assert.True(beyond.Estimate.PositionCovariance.Trace > 20 * edge.Estimate.PositionCovariance.Trace);
        Assert.Equal(CorrectionStatus.OutsideRegion, Model.Correct(new Pose(new Vec3(double.NaN, 0, 0), default)).Status);
    }

    [Fact]
    public void A_corner_and_a_hemisphere_without_samples_are_marked_and_advised()
    {
        PosePair[] pairs = [.. new TrackerPhantom(3).Freehand(1500)
            .Where(pair => pair.Reference.Rotation.AxisZ.Z > 0.2 && pair.Reference.Position is not { X: > 0, Y: > 0 })];
        DistortionModel model =
            DistortionModel.Fit(pairs, Freedom.Axis, Quick with { Order = 2 }, TestContext.Current.CancellationToken).Model;
        Vec3 sampled = TrackerPhantom.Centre - new Vec3(70, 70, 0);
        Assert.Equal(CorrectionStatus.Ok, model.Correct(new Pose(sampled, default)).Status);
        Assert.Equal(CorrectionStatus.OutsideRegion, model.Correct(new Pose(TrackerPhantom.Centre + new Vec3(120, 120, 0), default))
            .Status);
        Assert.Equal(CorrectionStatus.OutsideDirections, model.Correct(new Pose(sampled, Rotation.Between(Vec3.UnitZ, -Vec3.UnitZ)))
            .Status);
        Assert.True(SamplingAdvice.Places(model.Uncertainty)[0].Position is { X: > 100, Y: > 100 });
        Assert.True(SamplingAdvice.Directions(model.Uncertainty)[0].Axis.Z < -0.9);
    }

    [Fact]
    public void A_field_that_folds_over_is_marked_ambiguous()
    {
        // The x error is −x, so every true place reads x = 0 and none explains any other reading.
        SampledBox box = Model.Field.Box;
        var slope = new Matrix(4, 6);
        slope[Array.IndexOf(new LegendreBasis(1).Terms.ToArray(), (1, 0, 0)), 0] = -box.HalfSize.X / Math.Sqrt(3);
        var field = new ErrorField(box, new LegendreBasis(1), new Harmonics(0, false), [slope], Freedom.Axis);
        CorrectedPose result = new DistortionModel(field, Model.Uncertainty, default)
            .Correct(new Pose(box.PositionAt(new Vec3(0.005, 0, 0)), default));
        Assert.Equal(CorrectionStatus.Ambiguous, result.Status);
    }

    [Fact]
    public void A_coarse_fixture_claims_no_more_than_it_delivers_between_its_poses()
    {
        var phantom = new TrackerPhantom(5);
        DistortionFit fit = DistortionModel.Fit(
            phantom.Fixture(side: 4), Freedom.Axis, Quick with { Order = 3 }, TestContext.Current.CancellationToken);
        PosePair[] check = phantom.Freehand(400);
        double actual = Left(fit.Model, check).Millimetres;
        Assert.InRange(actual, 0, 0.5 * fit.RawRmsMm);
        Assert.InRange(actual / Math.Sqrt(
            check.Average(pair => fit.Model.Correct(pair.Measured).Estimate.PositionCovariance.Trace)), 0.4, 1.3);
    }

    [Fact]
    public void A_fit_tells_the_sensors_offset_from_distortion_better_than_a_rigid_registration()
    {
        var offset = new Pose(new Vec3(12, 35, -20), Rotation.FromRotationVector(new Vec3(0.3, 0.2, -0.5)));
        PosePair[] pairs = [.. new TrackerPhantom(8, metal: 3).Freehand(1200).Where(pair => pair.Reference.Rotation.AxisZ.Z > 0)
            .Select(pair => pair with { Reference = pair.Reference * offset.Inverse() })];
        var rigid = Registration.Solve(pairs, Freedom.Axis, RegistrationScope.FrameAndOffset);
        DistortionFit fit = DistortionModel.Fit(
            pairs, Freedom.Axis, Quick with { Order = 2, Register = RegistrationScope.FrameAndOffset },
                TestContext.Current.CancellationToken);
        Near.Equal(offset.Position, fit.Registration!.SensorToBody.Position,
            0.5 * rigid.SensorToBody.Position.DistanceTo(offset.Position));
    }

    [Fact]
    public void A_sweep_claims_no_more_than_it_delivers_off_its_path()
    {
        var phantom = new TrackerPhantom(5, metal: 2);
        PosePair[] pairs = [.. Enumerable.Range(0, 2000).Select(i => i / 20.0).Select(phantom.Sweep())
            .Select(truth => new PosePair(phantom.Read(truth), truth))];
        DistortionModel model = DistortionModel.Fit(pairs, Freedom.Axis, Quick, TestContext.Current.CancellationToken).Model;
        double[] distances =
        [
            .. from pair in phantom.Freehand(600)
               let corrected = model.Correct(pair.Measured)
               where corrected.Status == CorrectionStatus.Ok
               select corrected.Estimate.PositionCovariance.MahalanobisSquared(corrected.Pose.Position - pair.Reference.Position),
        ];
        Assert.InRange(distances.Average(distance => distance < ChiSquare.Ellipsoid95 ? 1.0 : 0), 0.85, 1);
    }

    [Theory]
    [InlineData(Freedom.Position, 300, DistortionModelKind.Smooth, null, 0.2)]
    [InlineData(Freedom.Position, 300, DistortionModelKind.Blended, 3, 0.2)]
    [InlineData(Freedom.Axis, 1500, DistortionModelKind.Blended, 2, 0.6)]
    [InlineData(Freedom.Full, 3000, DistortionModelKind.Smooth, 5, 0.35)]
    public void Every_kind_of_model_helps_and_survives_its_file(
        Freedom freedom, int rows, DistortionModelKind kind, int? order, double shareLeft)
    {
        var phantom = new TrackerPhantom(11, freedom, metal: 2);
        DistortionFit fit = DistortionModel.Fit(
            phantom.Freehand(rows), freedom, new() { Kind = kind, Order = order }, TestContext.Current.CancellationToken);
        PosePair[] check = phantom.Freehand(300);
        Assert.Equal(freedom, fit.Model.Needs);
        Assert.InRange(Left(fit.Model, check).Millimetres, 0, shareLeft * fit.RawRmsMm);

        using var temp = new TempFolder();
        DistortionModelFile.Write(temp["model.json"], fit.Model);
        DistortionModel read = DistortionModelFile.Read(temp["model.json"]);
        Assert.All(check.Take(30), pair =>
        {
            (CorrectedPose before, CorrectedPose after) = (fit.Model.Correct(pair.Measured), read.Correct(pair.Measured));
            Near.Equal(before.Pose, after.Pose, 1e-6, 1e-8);
            Assert.Equal(1, after.Estimate.PositionCovariance.Trace / before.Estimate.PositionCovariance.Trace, 0.01);
        });
    }

    [Fact]
    public void A_tracker_without_distortion_is_left_alone()
    {
        var phantom = new TrackerPhantom(2, metal: 0);
        DistortionFit fit =
            DistortionModel.Fit(phantom.Freehand(200), Freedom.Axis, cancellation: TestContext.Current.CancellationToken);
        Assert.InRange(Statistics.Rms(
            phantom.Freehand(100).Select(p => fit.Model.Distort(p.Reference).Position.DistanceTo(p.Reference.Position))), 0, 0.04);
    }

    [Fact]
    public void Too_few_places_and_impossible_options_are_refused()
    {
        PosePair[] pairs = new TrackerPhantom(1, Freedom.Position).Freehand(30);
        Assert.Contains(
            "at least 8 different places", Refusal([.. Enumerable.Repeat(pairs[..5], 20).SelectMany(five => five)], new()));
        Assert.Contains("6, 14 or 26", Refusal(pairs, new() { BaseDirections = 8 }));
        Assert.Contains("points many ways", Refusal(pairs, new() { BaseDirections = 6 }));

        static string Refusal(PosePair[] pairs, DistortionOptions options) =>
            Assert.Throws<FiduciaException>(() => DistortionModel.Fit(pairs, Freedom.Position, options)).Message;
    }

    [Fact]
    public void A_first_version_model_opens_and_a_damaged_one_is_refused_or_usable()
    {
        byte[] sample = File.ReadAllBytes(Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "tracker-model.json"));
        DistortionModel model = DistortionModelFile.Read(new MemoryStream(sample), "sample");
        PosePair[] check = Freehand.Value.Check;
        Assert.InRange(Left(model, check).Millimetres, 0, 0.6 * Freehand.Value.Fit.RawRmsMm);
        Fuzz.Run(sample, bytes => DistortionModelFile.Read(new MemoryStream(bytes), "fuzz")
            .Correct(check[0].Measured), rounds: 100);
    }

    private static ErrorSize Left(DistortionModel model, PosePair[] check) => ErrorSize.Of(
        [.. check.Select(pair => PoseError.Between(model.Correct(pair.Measured).Pose, pair.Reference, model.Freedom))],
            Enumerable.Range(0, check.Length));
}

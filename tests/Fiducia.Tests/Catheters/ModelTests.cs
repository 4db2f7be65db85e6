using Fiducia.Catheters;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Catheters;

public class ModelTests
{
    private const int Straight = 1, Loop = 2, Grid = 3, Star = 4;

    private readonly SeededRandom random = new(5);
    private readonly JointState state =
        new(PhantomPresets.Mapping.Setup with { Catheters = PhantomPresets.Procedure.Setup.Catheters }, 4);

    public ModelTests()
    {
        for (int k = 0; k < 11; k++)
        {
            state.Field.Detail.AddIfNeeded(random.GaussianVector(15), amplitude: 1, tolerance: 0.01, state.Slow);
        }

        state.Fast.Correct(random.GaussianMatrix(1, state.Fast.Dimension).Row(0));
        state.Slow.Correct(random.GaussianMatrix(1, state.Slow.Dimension).Row(0));
        for (int f = 0; f < state.Graph.FieldCount; f++)
        {
            state.Field.MeanGradients[f] = random.GaussianVector(0.5);
        }

        random.GaussianMatrix(1, state.Field.MeanTerms.Length).Row(0).CopyTo(state.Field.MeanTerms);
        foreach (var body in state.Bodies)
        {
            body.Modes.Sigmas.Select(sigma => random.Gaussian(sigma)).ToArray().CopyTo(body.Bend.Values, 0);
            Dense.Scale(body.Flaws.Geometry.Values, 0.1);
        }
    }

    [Fact]
    public void The_harmonics_are_harmonic_normalised_and_differentiated()
    {
        const double Step = 0.01;
        var harmonics = new SolidHarmonics(8);
        var point = new Vec3(21, -17, 26);
        var terms = At(point);
        for (int k = 0; k < terms.Length; k++)
        {
            Vec3[] steps = [Step * Vec3.UnitX, Step * Vec3.UnitY, Step * Vec3.UnitZ];
            Near.Equal(Vec3.From([.. steps.Select(step => (At(point + step)[k].Value - At(point - step)[k].Value) / (2 * Step))]),
                terms[k].Gradient, 1e-6);
            Assert.Equal(0, steps.Sum(step => (At(point + step)[k] - At(point - step)[k]).Gradient.Dot(step)) / (2 * Step * Step), 1e-7);
        }

        Assert.All(Enumerable.Range(0, 9), l => Assert.Equal(
            Math.Pow(point.Length / SolidHarmonics.Radius, 2 * l),
                terms[(l * l)..((l + 1) * (l + 1))].Sum(term => term.Value * term.Value), 1e-12));

        Jet[] At(Vec3 place)
        {
            var jets = new Jet[harmonics.Count];
            harmonics.Evaluate(place, jets);
            return jets;
        }
    }

    [Fact]
    public void Any_graph_of_drives_gives_orthonormal_fields_that_obey_Kirchhoffs_law()
    {
        Assert.Equal(5, state.Graph.FieldCount);
        for (int trial = 0; trial < 30; trial++)
        {
            // A triangle, some more drives among six patches, and a pair apart from them all.
            Drive[] more = [.. Enumerable.Range(0, 6).Select(_ => random.Index(6)).Select(
                from => new Drive($"{from}", $"{(from + 1 + random.Index(5)) % 6}"))];
            var basis = new DriveGraph([new("0", "1"), new("1", "2"), new("0", "2"), .. more, new("a", "b")]).FieldsToDrives;
            Near.Equal(Matrix.Identity(basis.Columns), basis.T().Times(basis));
            Near.Equal(basis.RowRange(2, 1), basis.RowRange(0, 1).Plus(basis.RowRange(1, 1)));
        }
    }

    [Theory]
    [InlineData(0b111111u, 5)]
    [InlineData(0b111100u, 4)]
    [InlineData(0b001010u, 2)]
    public void The_channels_of_the_working_drives_measure_what_they_claim(uint drives, int count)
    {
        state.Channels.Select(drives);
        var fields = random.GaussianMatrix(5, 1);
        double[] ohms = [.. Enumerable.Range(0, 6).Select(
            d => state.Channels.Uses(d) ? state.Graph.FieldsToDrives.Times(fields)[d, 0] : double.NaN)];
        var channels = new double[5];
        Assert.True(state.Channels.Combine(ohms, 1, channels));
        Assert.Equal(count, state.Channels.Count);
        Assert.All(Enumerable.Range(0, count),
            c => Assert.Equal(Dense.Dot(state.Channels.FromFields(c), fields.T().Row(0)), channels[c], 1e-9));
    }

    [Theory]
    [InlineData(Straight)]
    [InlineData(Loop)]
    [InlineData(Grid)]
    public void Bending_keeps_every_length_along_an_arm(int catheter)
    {
        var body = state.Bodies[catheter];
        Array.Clear(body.Flaws.Geometry.Values);
        body.Place(withJacobian: false);
        Assert.True(Enumerable.Range(0, body.Rest.Length).Max(e => body.Positions[e].DistanceTo(body.Pose.Value * body.Rest[e])) > 1);
        Assert.All(body.Modes.Arms.SelectMany(arm => arm.Zip(arm.Skip(1))), pair => Assert.Equal(
            body.Rest[pair.First].DistanceTo(body.Rest[pair.Second]),
                body.Positions[pair.First].DistanceTo(body.Positions[pair.Second]), 1e-9));
    }

    [Fact]
    public void A_loop_that_tightens_stays_a_ring_about_its_shaft()
    {
        var body = state.Bodies[Loop];
        Array.Clear(body.Flaws.Geometry.Values);
        Array.Clear(body.Bend.Values);
        body.Bend.Values[^1] = 0.4 / body.Modes.TighteningPerMm;
        body.Place(withJacobian: false);
        Assert.All(body.Positions.Select(place => body.Pose.Value.Inverse() * place), place =>
        {
            Assert.Equal(9.5 / 1.4, double.Hypot(place.X, place.Y), 0.25);
            Assert.Equal(11, place.Z, 1e-9);
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Straight)]
    [InlineData(Loop)]
    [InlineData(Star)]
    public void The_kinematic_Jacobians_match_finite_differences(int catheter)
    {
        var body = state.Bodies[catheter];
        JacobianCheck.Verify(new Measured([.. body.ShapeBlocks, body.Flaws.Geometry], body.Jacobian.Rows, (residual, jacobians) =>
        {
            body.Place(withJacobian: true);
            body.Positions.SelectMany(place => place.ToArray()).ToArray().CopyTo(residual, 0);
            if (jacobians is { } all)
            {
                body.Jacobian.CopyTo(all);
                body.CopyByGeometry(all.ColumnRange(body.Jacobian.Columns, body.Flaws.Geometry.Dimension));
            }
        }));
    }

    [Fact]
    public void The_local_detail_equals_a_plain_sum_and_a_new_centre_changes_nothing()
    {
        var (detail, point) = (state.Field.Detail, new Vec3(4, -9, 6));
        double[] weights = new double[detail.Dimension];
        detail.Save(weights);
        Vec3 plain = Enumerable.Range(0, detail.Count)
            .Aggregate(Vec3.Zero, (sum, j) => sum + detail.Scale.Kernel(point - detail.Centre(j)) * Vec3.From(weights.AsSpan(3 * j)));
        Near.Equal(plain, Warp(), 1e-12);

        // The variance that the centres carry and the variance that they leave add up to the process's own.
        Assert.Equal(1, Variance(), 1e-9);
        detail.AddIfNeeded(new Vec3(30, -20, 20), amplitude: 1, tolerance: 0.01, state.Slow);
        Assert.Equal(12, detail.Count);
        Near.Equal(plain, Warp(), 1e-12);
        Assert.Equal(1, Variance(), 1e-9);

        Vec3 Warp()
        {
            var warp = new Jet[3];
            detail.Evaluate(point, warp);
            return Vec3.From([.. warp.Select(jet => jet.Value)]);
        }

        double Variance()
        {
            Matrix left = new(1, 1), row = new(1, detail.Dimension);
            detail.AddUnexplained([point], [1], new Matrix(detail.Count, 1), left);
            Enumerable.Range(0, detail.Count).ToList().ForEach(j => row[0, 3 * j] = detail.Scale.Kernel(point - detail.Centre(j)));
            return left[0, 0] + row.Times(state.Slow[detail]).Times(row.T())[0, 0];
        }
    }

    [Theory]
    [InlineData(0, 0b111111u)]
    [InlineData(Loop, 0b111100u)]
    [InlineData(Star, 0b111111u)]
    public void The_impedance_Jacobians_match_finite_differences_of_the_field_itself(int catheter, uint drives)
    {
        var body = state.Bodies[catheter];
        state.Channels.Select(drives);
        var model = new ImpedanceModel(body, state.Field, state.Waves, state.Channels);
        model.Select([.. body.Rest.Select((_, e) => e != 1)], 0.01, 0.002, 0.01);
        JacobianCheck.Verify(new Measured([.. model.Blocks], model.Dimension, (residual, jacobians) =>
        {
            model.Compare();
            model.Evaluate(residual, jacobians is { } all ? new Jacobians(model.Blocks, all) : default);
        }));
    }

    [Theory]
    [InlineData(0, 0b111111u)]
    [InlineData(Loop, 0b111100u)]
    public void The_keyframe_Jacobians_match_finite_differences(int catheter, uint drives)
    {
        // The model is linearised about the tracker's bend and depths.
        var body = state.Bodies[catheter];
        body.Bend.Values.CopyTo(body.MapBend.Values, 0);
        state.Waves.Depths.Values.CopyTo(state.MapWaves.Depths.Values, 0);
        state.MapChannels.Select(drives);
        state.Time = 0;
        var model = new KeyframeModel(state, body, new Anchorage(body));
        model.Load(new double[6 * body.Rest.Length], [.. body.Rest.Select((_, e) => e != 1)]);
        Assert.Equal((body.Rest.Length - 1) * state.MapChannels.Count, model.Dimension);
        JacobianCheck.Verify(model);
    }

    [Theory]
    [InlineData(5, true)]
    [InlineData(6, true)]
    [InlineData(6, false)]
    public void The_sensor_Jacobians_match_finite_differences(int freedom, bool onCatheter)
    {
        var mount = new Pose(random.GaussianVector(5), random.AnyRotation());
        var model = new SensorModel(state.Frame.ToGenerator, onCatheter ? state.Bodies[Grid] : null, mount,
            freedom)
        { Lead = -0.05, Noise = (0.2, 0.01) };
        model.Reading =
            (state.Frame.ToGenerator.Value * model.ExpectedInPatient).Moved(random.GaussianVector(), random.GaussianVector(0.2));
        JacobianCheck.Verify(model);
    }

    [Theory]
    [InlineData(0, 1e-5)]
    [InlineData(0.002, 0.05)]
    public void The_position_fix_Jacobians_match_finite_differences_to_first_order_in_the_lead(double lead, double tolerance)
    {
        var model = new PositionFixModel(state.Bodies[Loop]);
        Assert.True(model.TrySet(2, Vec3.UnitX, Mat3.From(random.PositiveDefinite(3)), lead));
        JacobianCheck.Verify(model, tolerance);
    }

    [Fact]
    public void The_transitions_match_finite_differences()
    {
        JacobianCheck.Verify(state.Waves, 0.1);
        JacobianCheck.Verify(state.Carry, 0.01);
        JacobianCheck.Verify(new KeyframeBend(state.Bodies[Star]), 0.3);
        JacobianCheck.Verify(state.Drift, 0.2);

        // The turn during a step, and the local error's dependence on speed, are left out at second order.
        Array.Clear(state.Bodies[Grid].LocalError.Values);
        JacobianCheck.Verify(new Fiducia.Catheters.CatheterMotion(state.Bodies[Grid], new ModelError()), 0.001, tolerance: 2e-3);
        JacobianCheck.Verify(new ConstantVelocity(new VectorBlock("place", 2), new VectorBlock("speed", 2), 1, 1), 0.5);
    }

    [Fact]
    public void The_waves_keep_their_steady_covariance_over_steps_of_any_length()
    {
        var (fine, coarse) = (new GaussianState(), new GaussianState());
        SharedWaves small = new(fine, state.Rhythms), large = new(coarse, state.Rhythms);
        for (int step = 0; step < 30; step++)
        {
            new Transition(fine).Predict(small, 0.01);
        }

        new Transition(coarse).Predict(large, 0.3);
        Near.Equal(fine[small.Offset], coarse[large.Offset], 1e-6);
        Near.Equal(fine[small.Depths, small.Rates[1]], coarse[large.Depths, large.Rates[1]], 1e-6);
    }

    private sealed class Measured(StateBlock[] blocks, int rows, Action<double[], Matrix?> evaluate) : IMeasurementModel
    {
        public int Dimension => rows;

        public ReadOnlySpan<StateBlock> Blocks => blocks;

        public void Evaluate(Span<double> residual, Jacobians jacobians)
        {
            double[] values = new double[rows];
            evaluate(values, jacobians.Wanted ? jacobians.All : null);
            values.CopyTo(residual);
        }
    }
}

using Fiducia.Catheters;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Catheters;

public class ModelTests
{
    private const int Straight = 1, Loop = 2, Grid = 3;

    private readonly SeededRandom random = new(5);
    private readonly JointState state = new(PhantomPresets.Mapping.Setup, 4);

    public ModelTests()
    {
        state.Filter.Fast.Correct(random.GaussianMatrix(1, state.Filter.Fast.Dimension).Row(0));
        state.Filter.Slow.Correct(random.GaussianMatrix(1, state.Filter.Slow.Dimension).Row(0));
        foreach (var body in state.Bodies)
        {
            body.Modes.Sigmas.Select(sigma => random.Gaussian(sigma)).ToArray().CopyTo(body.Bend.Values, 0);
        }

        state.Field.Breath = 0.7;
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
            Near.Equal(Vec3.From([.. steps.Select(step => (At(point + step)[k].Value - At(point - step)[k].Value) / (2 * Step))]), terms[k].Gradient, 1e-6);
            Assert.Equal(0, steps.Sum(step => (At(point + step)[k] - At(point - step)[k]).Gradient.Dot(step)) / (2 * Step * Step), 1e-7);
        }

        Assert.All(Enumerable.Range(0, 9), l => Assert.Equal(
            Math.Pow(point.Length / SolidHarmonics.Radius, 2 * l), terms[(l * l)..((l + 1) * (l + 1))].Sum(term => term.Value * term.Value), 1e-12));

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
            Drive[] more = [.. Enumerable.Range(0, 6).Select(_ => random.Index(6)).Select(from => new Drive($"{from}", $"{(from + 1 + random.Index(5)) % 6}"))];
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
        double[] ohms = [.. Enumerable.Range(0, 6).Select(d => state.Channels.Uses(d) ? state.Graph.FieldsToDrives.Times(fields)[d, 0] : double.NaN)];
        var channels = new double[5];
        Assert.True(state.Channels.Combine(ohms, 1, channels));
        Assert.Equal(count, state.Channels.Count);
        Assert.All(Enumerable.Range(0, count), c => Assert.Equal(Dense.Dot(state.Channels.FromFields(c), fields.T().Row(0)), channels[c], 1e-9));
    }

    [Theory]
    [InlineData(Straight)]
    [InlineData(Loop)]
    [InlineData(Grid)]
    public void Bending_keeps_every_length_along_an_arm(int catheter)
    {
        var body = state.Bodies[catheter];
        body.Place(withJacobian: false);
        Assert.True(Enumerable.Range(0, body.Rest.Length).Max(e => body.Positions[e].DistanceTo(body.Pose.Value * body.Rest[e])) > 1);
        Assert.All(body.Modes.Arms.SelectMany(arm => arm.Zip(arm.Skip(1))), pair => Assert.Equal(
            body.Rest[pair.First].DistanceTo(body.Rest[pair.Second]), body.Positions[pair.First].DistanceTo(body.Positions[pair.Second]), 1e-9));
    }

    [Theory]
    [InlineData(0, 0b111111u)]
    [InlineData(Loop, 0b111100u)]
    [InlineData(Grid, 0b111111u)]
    public void The_impedance_Jacobians_match_finite_differences(int catheter, uint drives)
    {
        var body = state.Bodies[catheter];
        state.Channels.Select(drives);
        var model = new ImpedanceModel(body, state.Field, state.Breathing.Offset, state.Channels);
        model.Select([.. body.Rest.Select((_, e) => e != 1)], 0.01, 0.002, 0.01);
        JacobianCheck.Verify(model);
    }

    [Theory]
    [InlineData(5, true)]
    [InlineData(6, true)]
    [InlineData(6, false)]
    public void The_sensor_Jacobians_match_finite_differences(int freedom, bool onCatheter)
    {
        var mount = new Pose(random.GaussianVector(5), random.AnyRotation());
        var model = new SensorModel(state.Frame.ToGenerator, onCatheter ? state.Bodies[Grid] : null, mount, freedom) { Lead = -0.05, Noise = (0.2, 0.01) };
        model.Reading = (state.Frame.ToGenerator.Value * model.ExpectedInPatient).Moved(random.GaussianVector(), random.GaussianVector(0.2));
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
        JacobianCheck.Verify(state.Breathing, 0.1);
        JacobianCheck.Verify(state.Drift, 0.2);

        // The turn during a step, and the local error's dependence on speed, are left out at second order.
        Array.Clear(state.Bodies[Grid].LocalError.Values);
        JacobianCheck.Verify(new Fiducia.Catheters.CatheterMotion(state.Bodies[Grid], new ModelError()), 0.001, tolerance: 2e-3);
        JacobianCheck.Verify(new ConstantVelocity(new VectorBlock("place", 2), new VectorBlock("speed", 2), 1, 1), 0.5);
    }
}

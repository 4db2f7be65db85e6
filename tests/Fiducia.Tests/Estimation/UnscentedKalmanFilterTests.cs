using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Estimation;

public class UnscentedKalmanFilterTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public void On_linear_models_it_equals_the_extended_filter(int refinements)
    {
        var (unscented, extended) = (new Mover(), new Mover());
        var filter = new UnscentedKalmanFilter(unscented.State);
        var reference = new ExtendedKalmanFilter(extended.State);
        var random = new SeededRandom(1);
        for (int step = 0; step < 20; step++)
        {
            double seconds = random.Uniform(0, 0.5), seen = random.Gaussian(3);
            Vec3 direction = random.Direction();
            filter.Predict(unscented.Motion, seconds);
            reference.Predict(extended.Motion, seconds);
            Innovation actual = filter.Update(unscented.Along(direction, seen), refinements: refinements);
            Innovation expected = reference.Update(extended.Along(direction, seen));

            Assert.Equal(expected.LogLikelihood, actual.LogLikelihood, 1e-8);
            Near.Equal(extended.Position.Vector, unscented.Position.Vector, 1e-8);
            Near.Equal(extended.State.Covariance, unscented.State.Covariance, 1e-8);
        }
    }

    [Fact]
    public void A_square_gets_its_exact_mean_and_a_variance_that_is_not_too_small()
    {
        var state = new GaussianState();
        var x = state.Add(new VectorBlock("x", 1), 0.5);
        x.Values[0] = 2;

        // x² has the mean μ² + σ² and the variance 4μ²σ² + 2σ⁴. About the central point the last term is 3σ⁴.
        Innovation innovation = new UnscentedKalmanFilter(state).Test(new Function([x], () => x.Values[0] * x.Values[0]));
        double variance = 1 + 4 * 4 * 0.25 + 3 * 0.0625;
        Assert.Equal(Math.Log(variance), innovation.LogDeterminant, 1e-9);
        Assert.Equal(4.25 * 4.25 / variance, innovation.DistanceSquared, 1e-9);
        Assert.Equal(2, x.Values[0]);
    }

    [Fact]
    public void A_gated_or_broken_measurement_changes_nothing()
    {
        var mover = new Mover();
        var filter = new UnscentedKalmanFilter(mover.State);
        Matrix before = mover.State.Covariance.Clone();
        Assert.False(filter.Update(mover.Along(Vec3.UnitX, 100), gate: 9, refinements: 2).Accepted);
        Assert.False(filter.Update(mover.Along(Vec3.UnitX, double.NaN)).Accepted);
        Near.Equal(Vec3.Zero, mover.Position.Vector, 0);
        Near.Equal(before, mover.State.Covariance, 0);
    }

    [Fact]
    public void Refinement_lands_on_a_sharp_curved_measurement()
    {
        double Miss(int refinements)
        {
            var state = new GaussianState();
            var x = state.Add(new VectorBlock("x", 1), 0.5);
            new UnscentedKalmanFilter(state)
                .Update(new Function([x], () => (Math.Exp(x.Values[0]) - 2) / 1e-3), refinements: refinements);
            return Math.Abs(x.Values[0] - Math.Log(2));
        }

        Assert.True(Miss(0) > 0.01);
        Assert.True(Miss(4) < 1e-4);
    }

    [Fact]
    public void A_direction_is_followed_through_both_poles_with_an_honest_covariance()
    {
        var random = new SeededRandom(2);
        var state = new GaussianState();
        var axis = state.Add(new DirectionBlock("axis", Vec3.UnitX), 0.05);
        var rate = state.Add(new VectorBlock("rate", 2), 1);
        var (filter, motion) = (new UnscentedKalmanFilter(state), new ConstantVelocity(axis, rate, 0.01, 0.01));
        var squares = new List<double>();
        for (int step = 1; step <= 600; step++)
        {
            Vec3 truth = Rotation.FromRotationVector(0.05 * step * Vec3.UnitY) * Vec3.UnitX, probe = random.Direction();
            double seen = truth.Dot(probe) + random.Gaussian(0.02);
            filter.Predict(motion, 0.05);
            squares.Add(filter.Update(new Function([axis], () => (axis.Value.Dot(probe) - seen) / 0.02)).DistanceSquared);
            Assert.True(axis.Value.AngleTo(truth) < (step < 30 ? 0.3 : 0.05));
        }

        Assert.InRange(squares.Average(), 0.8, 1.2);
    }

    [Fact]
    public void Smoothing_equals_conditioning_the_earlier_state_on_the_later_measurement()
    {
        const double Seconds = 0.7;
        var mover = new Mover();
        var filter = new UnscentedKalmanFilter(mover.State);
        var (earlier, later) = (new double[6], new double[6]);
        Matrix prior = mover.State.Covariance.Clone();
        filter.Predict(mover.Motion, Seconds);
        double variance = mover.State[mover.Position][0, 0] + 1;
        filter.Update(mover.Along(Vec3.UnitX, 5));
        mover.State.Save(later);
        Matrix laterCovariance = mover.State.Covariance.Clone();
        mover.State.Restore(earlier);
        prior.CopyTo(mover.State.Covariance);

        filter.Smooth(mover.Motion, Seconds, later, laterCovariance);

        // The measurement's covariance is 2² with the earlier position, and 3² t with the earlier velocity.
        Assert.Equal(4 / variance * 5, mover.Position.Values[0], 1e-9);
        Assert.Equal(9 * Seconds / variance * 5, mover.Velocity.Values[0], 1e-9);
        Assert.Equal(4 - 16 / variance, mover.State[mover.Position][0, 0], 1e-9);
    }

    private sealed class Mover
    {
        public Mover() => Motion = new ConstantVelocity(State.Add(Position, 2), State.Add(Velocity, 3), 1, 2, 3);

        public GaussianState State { get; } = new();

        public VectorBlock Position { get; } = new("position", 3);

        public VectorBlock Velocity { get; } = new("velocity", 3);

        public ConstantVelocity Motion { get; }

        public Function Along(Vec3 direction, double seen) =>
            new([Position], () => Position.Vector.Dot(direction) - seen, direction);
    }

    private sealed class Function(StateBlock[] blocks, Func<double> value, Vec3 gradient = default) : IMeasurementModel
    {
        public int Dimension => 1;

        public ReadOnlySpan<StateBlock> Blocks => blocks;

        public void Evaluate(Span<double> residual, Jacobians jacobians)
        {
            residual[0] = value();
            if (jacobians.Wanted)
            {
                gradient.CopyTo(jacobians.All.Row(0));
            }
        }
    }
}

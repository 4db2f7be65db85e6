using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Estimation;

public class KalmanFilterTests
{
    private readonly SeededRandom random = new(3);

    [Fact]
    public void An_update_of_some_blocks_equals_the_dense_textbook_update()
    {
        var state = new GaussianState();
        VectorBlock a = state.Add(new VectorBlock("a", 4), 1), b = state.Add(new VectorBlock("b", 7), 1), c = state.Add(new VectorBlock("c", 3), 1);
        Matrix prior = random.PositiveDefinite(14), jacobian = random.GaussianMatrix(5, 7), measured = random.GaussianMatrix(5, 1);
        prior.CopyTo(state.Covariance);

        var innovation = new ExtendedKalmanFilter(state).Update(new LinearMeasurement(jacobian, measured, c, a));

        var h = PlainMatrix.Build(5, 14, (i, j) => j < 4 ? jacobian[i, j + 3] : j >= 11 ? jacobian[i, j - 11] : 0);
        Matrix weight = h.Times(prior).Times(h.T()).Plus(Matrix.Identity(5)).Inverse(), gain = prior.Times(h.T()).Times(weight);
        Near.Equal(gain.Times(measured), LinearMeasurement.ValuesOf(a, b, c));
        Near.Equal(prior.Plus(gain.Times(h).Times(prior), -1), state.Covariance);
        Assert.Equal(measured.T().Times(weight).Times(measured)[0, 0], innovation.DistanceSquared, 1e-9);
    }

    [Fact]
    public void A_prediction_equals_the_dense_textbook_prediction()
    {
        var state = new GaussianState();
        var rate = state.Add(new VectorBlock("rate", 1), 1);
        state.Add(new VectorBlock("other", 1), 1);
        var value = state.Add(new VectorBlock("value", 1), 1);
        var prior = random.PositiveDefinite(3);
        prior.CopyTo(state.Covariance);

        new ExtendedKalmanFilter(state).Predict(new ConstantVelocity(value, rate, 3), 2);

        Matrix transition = new([1, 0, 0, 0, 1, 0, 2, 0, 1], 3, 3), noise = new([18, 0, 18, 0, 0, 0, 18, 0, 24], 3, 3);
        Near.Equal(transition.Times(prior).Times(transition.T()).Plus(noise), state.Covariance);
    }

    [Theory]
    [InlineData(10.0)]
    [InlineData(double.NaN)]
    public void A_measurement_beyond_the_gate_changes_nothing(double measured)
    {
        var state = new GaussianState();
        var x = state.Add(new VectorBlock("x", 1), 1);
        var model = new LinearMeasurement(Matrix.Identity(1), new([measured], 1, 1), x);
        var innovation = new ExtendedKalmanFilter(state).Update(model, ChiSquare.Gate(1, 4));
        Assert.Equal((false, 0, 1), (innovation.Accepted, x.Values[0], state[x][0, 0]));
    }

    [Fact]
    public void A_constraint_holds_and_keeps_holding_through_later_updates()
    {
        var state = new GaussianState();
        var x = state.Add(new VectorBlock("x", 3), 1, 2, 3);
        var filter = new ExtendedKalmanFilter(state);
        filter.Constrain(new LinearMeasurement(new([1, 1, 1], 1, 3), new([14], 1, 1), x));
        Near.Equal(new Vec3(1, 4, 9), x.Vector);

        filter.Update(new LinearMeasurement(new([1, 0, 0], 1, 3), new([5], 1, 1), x));
        Assert.Equal(14, x.Values.Sum(), 1e-9);
        Assert.True(Cholesky.TryFactor(state.Covariance.Clone()));
    }

    [Fact]
    public void Removing_a_block_leaves_the_marginal_of_the_others()
    {
        var state = new GaussianState();
        VectorBlock a = state.Add(new VectorBlock("a", 2), 1), b = state.Add(new VectorBlock("b", 3), 1), c = state.Add(new VectorBlock("c", 4), 1);
        random.PositiveDefinite(9).CopyTo(state.Covariance);
        var marginal = new Matrix(6, 6);
        state.CopyMarginal([a, c], marginal);
        state.Remove(b);
        Near.Equal(marginal, state.Covariance, 0);
        Assert.Equal(2, c.Offset);
    }

    [Fact]
    public void A_correction_is_recovered_as_the_difference_on_every_manifold()
    {
        StateBlock[] blocks =
            [new VectorBlock("v", 5), new PoseBlock("p", new Pose(Vec3.UnitX, random.AnyRotation())), new DirectionBlock("d", -Vec3.UnitZ)];
        foreach (var block in blocks)
        {
            var saved = new double[block.StoredSize];
            Matrix delta = PlainMatrix.Build(1, block.Dimension, (_, _) => random.Uniform(-1, 1)), found = new(1, block.Dimension);
            block.Save(saved);
            block.Correct(delta.Row(0));
            block.DifferenceFrom(saved, found.Row(0));
            Near.Equal(delta, found);
        }
    }

    [Fact]
    public void The_covariance_of_a_moving_point_matches_Monte_Carlo()
    {
        const int Trials = 1500;
        double normalised = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            var state = new GaussianState();
            VectorBlock place = state.Add(new VectorBlock("place", 1), 1), speed = state.Add(new VectorBlock("speed", 1), 1);
            var filter = new ExtendedKalmanFilter(state);
            (double x, double v) = (random.Gaussian(), random.Gaussian());
            for (int step = 0; step < 10; step++)
            {
                double kick = random.Gaussian();
                (x, v) = (x + v + kick / 2 + random.Gaussian(Math.Sqrt(1.0 / 12)), v + kick);
                filter.Predict(new ConstantVelocity(place, speed, 1), 1);
                filter.Update(new LinearMeasurement(Matrix.Identity(1), new([x + random.Gaussian()], 1, 1), place));
            }

            var error = new Matrix([place.Values[0] - x, speed.Values[0] - v], 2, 1);
            normalised += error.T().Times(state.Covariance.Inverse()).Times(error)[0, 0] / Trials;
        }

        Assert.InRange(normalised, 1.85, 2.15);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(20)]
    public void The_two_stage_filter_equals_the_joint_filter(int rows)
    {
        GaussianState joint = new(), fast = new(), slow = new();
        StateBlock[] whole = Blocks(joint, joint), split = Blocks(fast, slow);
        var reference = new ExtendedKalmanFilter(joint);
        var staged = new TwoStageFilter(fast, slow);
        for (int step = 1; step <= 12; step++)
        {
            reference.Predict(new ConstantVelocity(whole[0], (VectorBlock)whole[1], 1, 2, 3), 0.1);
            staged.Predict(new ConstantVelocity(split[0], (VectorBlock)split[1], 1, 2, 3), 0.1);

            // Two fast columns are alike, as a catheter's offset is to the common one.
            Matrix jacobian = random.GaussianMatrix(rows, 12), measured = random.GaussianMatrix(rows, 1);
            jacobian.ColumnRange(0, 1).CopyTo(jacobian.ColumnRange(1, 1));
            reference.Update(new LinearMeasurement(jacobian, measured, whole[0], whole[3], whole[2]));
            staged.Update(new LinearMeasurement(jacobian, measured, split[0], split[3], split[2]), learningWeight: 1);
            if (step % 4 == 0)
            {
                staged.Learn();
            }
        }

        var throughSlow = new Matrix(6, 6);
        staged.CopySlowUncertainty(fast.Blocks, throughSlow);
        Near.Equal(LinearMeasurement.ValuesOf(whole), LinearMeasurement.ValuesOf(split), 1e-6);
        Near.Equal(joint.Covariance.Slice(0, 0, 6, 6), fast.Covariance.Plus(throughSlow), 1e-6);
        Near.Equal(joint.Covariance.Slice(6, 6, 9, 9), slow.Covariance, 1e-6);

        static StateBlock[] Blocks(GaussianState first, GaussianState second) =>
        [
            first.Add(new VectorBlock("place", 3), 2), first.Add(new VectorBlock("speed", 3), 1),
            second.Add(new VectorBlock("a", 4), 3), second.Add(new VectorBlock("b", 5), 0.5),
        ];
    }
}

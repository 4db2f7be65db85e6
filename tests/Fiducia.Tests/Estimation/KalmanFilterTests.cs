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
        VectorBlock a = state.Add(new VectorBlock("a", 4), 1), b = state.Add(new VectorBlock("b", 7), 1),
            c = state.Add(new VectorBlock("c", 3), 1);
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
        VectorBlock a = state.Add(new VectorBlock("a", 2), 1), b = state.Add(new VectorBlock("b", 3), 1),
            c = state.Add(new VectorBlock("c", 4), 1);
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
            [new VectorBlock("v", 5), new PoseBlock("p", new Pose(Vec3.UnitX, random.AnyRotation())),
                new DirectionBlock("d", -Vec3.UnitZ)];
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
    public void A_compressed_update_equals_the_plain_one(int rows)
    {
        var (plain, compressed) = (ThreeBlocks(), ThreeBlocks());
        for (int step = 0; step < 5; step++)
        {
            // Two columns are alike, as a catheter's offset is to the common one.
            Matrix jacobian = random.GaussianMatrix(rows, 8), measured = random.GaussianMatrix(rows, 1);
            jacobian.ColumnRange(0, 1).CopyTo(jacobian.ColumnRange(1, 1));
            new ExtendedKalmanFilter(plain).Update(new LinearMeasurement(jacobian, measured, plain.Blocks[2], plain.Blocks[0]));
            Assert.True(new ExtendedKalmanFilter(compressed).UpdateCompressed(
                new LinearMeasurement(jacobian, measured, compressed.Blocks[2], compressed.Blocks[0])));
        }

        AssertSame(plain, compressed);
    }

    [Fact]
    public void An_update_with_correlated_noise_equals_the_whitened_one()
    {
        var (plain, correlated) = (ThreeBlocks(), ThreeBlocks());
        var update = new CorrelatedUpdate(correlated, mostRows: 6);
        for (int step = 0; step < 5; step++)
        {
            Matrix jacobian = random.GaussianMatrix(6, 8), measured = random.GaussianMatrix(6, 1), noise = random.PositiveDefinite(6);
            update.Project(new LinearMeasurement(jacobian, measured, correlated.Blocks[2], correlated.Blocks[0]));
            double[] corrected = update.Residual.ToArray();
            Assert.True(update.Apply(noise));
            update.AddCorrected(correlated.Blocks[2], corrected);
            update.AddCorrected(correlated.Blocks[0], corrected);
            var after = jacobian.Times(LinearMeasurement.ValuesOf(correlated.Blocks[2], correlated.Blocks[0])).Plus(measured, -1);
            Near.Equal(after, new Matrix(corrected, 6, 1), 1e-9);

            Assert.True(Cholesky.TryFactor(noise));
            Cholesky.SolveTransposed(noise, jacobian);
            Cholesky.SolveTransposed(noise, measured);
            new ExtendedKalmanFilter(plain).Update(new LinearMeasurement(jacobian, measured, plain.Blocks[2], plain.Blocks[0]));
        }

        AssertSame(plain, correlated);
    }

    private static GaussianState ThreeBlocks()
    {
        var state = new GaussianState();
        state.Add(new VectorBlock("a", 3), 2);
        state.Add(new VectorBlock("b", 4), 3);
        state.Add(new VectorBlock("c", 5), 0.5);
        state.Covariance[0, 3] = state.Covariance[3, 0] = 2;
        return state;
    }

    private static void AssertSame(GaussianState expected, GaussianState actual)
    {
        Near.Equal(LinearMeasurement.ValuesOf([.. expected.Blocks]), LinearMeasurement.ValuesOf([.. actual.Blocks]), 1e-6);
        Near.Equal(expected.Covariance, actual.Covariance, 1e-6);
    }
}

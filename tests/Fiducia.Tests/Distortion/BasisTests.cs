using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Distortion;

public class BasisTests
{
    // Rows 3, 8 and 17 of Table 3-2 in Fischer (2005): the largest axis, the next, and the diagonal.
    [Theory]
    [InlineData(0.593382, -0.435309, 0.677056, 0.16884, 0.107591, 0.72357)]
    [InlineData(-0.254755, 0.961597, 0.102126, 0.722149, 0.101969, 0.175882)]
    [InlineData(-0.14581, -0.932703, 0.329839, 0.632093, 0.122084, 0.245823)]
    public void Fourteen_directions_give_the_thesis_weights(
        double x, double y, double z, double largest, double next, double diagonal)
    {
        var n = new Vec3(x, y, z);
        var bases = new BaseDirections(14);
        double[] weights = Values(bases, Rotation.Between(Vec3.UnitZ, n));
        int[] axes = [.. Enumerable.Range(0, 3).OrderByDescending(axis => Math.Abs(n[axis]))];

        Assert.Equal(largest, WeightOf(Math.Sign(n[axes[0]]) * Vec3.Unit(axes[0])), 2e-5);
        Assert.Equal(next, WeightOf(Math.Sign(n[axes[1]]) * Vec3.Unit(axes[1])), 2e-5);
        Assert.Equal(diagonal, WeightOf(new Vec3(Math.Sign(x), Math.Sign(y), Math.Sign(z))), 2e-5);

        double WeightOf(Vec3 direction) => weights[bases.Directions.Index().MinBy(other => other.Item.AngleTo(direction)).Index];
    }

    [Theory]
    [InlineData(6)]
    [InlineData(14)]
    [InlineData(26)]
    public void A_blend_is_continuous_and_exact_at_its_bases(int count)
    {
        var bases = new BaseDirections(count);
        Assert.All(bases.Directions.Index(), b =>
            Assert.Equal(1, Values(bases, Rotation.Between(Vec3.UnitZ, b.Item))[b.Index], 1e-6));
        var random = new SeededRandom(count);
        for (int trial = 0; trial < 3000; trial++)
        {
            Rotation rotation = random.AnyRotation();
            double[] here = Values(bases, rotation), near = Values(bases, rotation.Turned(0.02 * random.Direction()));
            Assert.Equal(1, here.Sum(), 1e-12);
            Assert.True(here.Zip(near).All(pair => pair.First >= 0 && Math.Abs(pair.First - pair.Second) < 0.05));
        }
    }

    [Fact]
    public void Harmonics_and_quadratic_roll_terms_are_orthonormal_over_all_rotations()
    {
        const int Draws = 40_000, Orthogonal = 49 + 26;
        var harmonics = new Harmonics(Harmonics.MaxDegree, roll: true);
        var random = new SeededRandom(2);
        Matrix values = new(Draws, harmonics.Count), gram = new(harmonics.Count, harmonics.Count);
        for (int draw = 0; draw < Draws; draw++)
        {
            harmonics.Evaluate(random.AnyRotation(), values.Row(draw));
        }

        Dense.AddGram(gram, values, 1.0 / Draws);
        Near.Equal(Matrix.Identity(Orthogonal), gram.Slice(0, 0, Orthogonal, Orthogonal), 0.04);
        Assert.All(Enumerable.Range(0, harmonics.Count), term => Assert.Equal(1, gram[term, term], 0.04));
    }

    [Fact]
    public void Polynomials_match_their_closed_forms()
    {
        const double U = 0.3, T = 0.65;
        double[] values = new double[4];
        new BernsteinBasis(3).Polynomials(U, values);
        Assert.Equal([Math.Pow(1 - T, 3), 3 * T * (1 - T) * (1 - T), 3 * T * T * (1 - T), T * T * T], values, Close);
        new LegendreBasis(3).Polynomials(U, values);
        Assert.Equal([1, Math.Sqrt(3) * U, Math.Sqrt(5) * (3 * U * U - 1) / 2, Math.Sqrt(7) * (5 * U * U * U - 3 * U) / 2], values,
            Close);

        static bool Close(double a, double b) => Math.Abs(a - b) < 1e-14;
    }

    [Fact]
    public void The_vector_kernel_equals_the_plain_sum()
    {
        var random = new SeededRandom(3);
        var box = new SampledBox(new Pose(random.GaussianVector(50), random.AnyRotation()), new Vec3(100, 80, 30));
        foreach ((PlaceBasis places, IDirectionBasis directions) in new (PlaceBasis, IDirectionBasis)[]
            { (new LegendreBasis(5), new Harmonics(4, roll: true)), (new BernsteinBasis(2), new BaseDirections(26)),
                (new LegendreBasis(0), new Harmonics(0, false)) })
        {
            Matrix[] blocks =
                [.. Enumerable.Range(0, directions.Count).Select(m => m == 0 ? places.Count : random.Index(places.Count + 1))
                .Select(rows => new Matrix([.. Enumerable.Range(0, 6 * rows).Select(_ => random.Gaussian())], rows, 6))];
            var field = new ErrorField(box, places, directions, blocks, Freedom.Full);
            for (int trial = 0; trial < 20; trial++)
            {
                var pose = new Pose(random.GaussianVector(60), random.AnyRotation());
                (PoseError plain, PoseError fast) = (new PlainErrorField(field).ErrorAt(pose), field.ErrorAt(pose));
                Near.Equal(plain.Shift, fast.Shift);
                Near.Equal(plain.Turn, fast.Turn);
            }
        }
    }

    [Fact]
    public void An_axis_error_past_a_right_angle_is_measured_whole()
    {
        var turned = new Pose(Vec3.Zero, Rotation.FromRotationVector(2.5 * Vec3.UnitX) * Rotation.FromRotationVector(Vec3.UnitZ));
        Near.Equal(2.5 * Vec3.UnitX, PoseError.Between(turned, Pose.Identity, Freedom.Axis).Turn);
    }

    private static double[] Values(BaseDirections bases, Rotation rotation)
    {
        double[] values = new double[bases.Count];
        bases.Evaluate(rotation, values);
        return values;
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Estimation;

public class LeastSquaresTests
{
    private const double Noise = 0.1;

    private static readonly Pose Truth = new(new Vec3(40, -20, 300), Rotation.FromRotationVector(new Vec3(1.2, -0.7, 1.5)));

    [Theory]
    [InlineData(0)]
    [InlineData(Noise)]
    public void Finds_the_closed_form_pose_from_far_away(double noise)
    {
        var random = new SeededRandom(1);
        var pose = new PoseBlock("tool");
        PointModel[] points = Points(pose, random, 8, noise);

        var result = Solver(points).Solve();

        JacobianCheck.Verify(points[0]);
        Assert.True(result.Converged);
        Assert.Equal(18, result.DegreesOfFreedom);
        Near.Equal(RigidFit.Points([.. points.Select(p => p.Local)], [.. points.Select(p => p.Seen)]), pose.Value, 1e-6, 1e-7);
    }

    [Fact]
    public void The_covariance_matches_the_scatter()
    {
        const int Trials = 1000;
        var random = new SeededRandom(2);
        double distances = 0, factors = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            var pose = new PoseBlock("tool", Truth);
            double[] truth = new double[7], error = new double[6];
            pose.Save(truth);
            var solver = Solver(Points(pose, random, 5, Noise));
            factors += solver.Solve().VarianceFactor;
            pose.DifferenceFrom(truth, error);
            var column = new Matrix(error, 6, 1);
            distances += column.T().Times(solver.Covariance()[pose].Inverse()).Times(column)[0, 0];
        }

        Assert.InRange(distances / Trials, 5.6, 6.4);
        Assert.InRange(factors / Trials, 0.95, 1.05);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Robust_losses_withstand_outliers(bool eachRow)
    {
        var pose = new PoseBlock("tool");
        PointModel[] points = Points(pose, new SeededRandom(3), 30, Noise);
        Array.ForEach(points[..6], point => point.Seen += new Vec3(50, 0, 0));
        double ErrorWith(RobustLoss loss)
        {
            Assert.True(Solver(points, loss with { EachRow = eachRow }).Solve().Converged);
            return pose.Value.Position.DistanceTo(Truth.Position);
        }

        Assert.True(ErrorWith(default) > 5);
        Assert.True(ErrorWith(RobustLoss.Huber(2)) < 0.2);
        Assert.True(ErrorWith(RobustLoss.Cauchy(3)) < 0.08);
        Assert.True(ErrorWith(RobustLoss.Tukey(6)) < 0.08);
    }

    [Fact]
    public void A_weight_is_the_slope_of_its_cost()
    {
        foreach (var loss in new[] { default, RobustLoss.Huber(2), RobustLoss.Cauchy(2), RobustLoss.Tukey(2) })
        {
            Assert.All([0.01, 1, 3.9, 4.1, 50], s =>
                Assert.Equal((loss.Cost(s + 1e-6) - loss.Cost(s - 1e-6)) / 2e-6, loss.Weight(s), 1e-6));
        }
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0.6, 0.8)]
    public void Points_on_a_line_leave_the_roll_open_and_the_position_known(double x, double y)
    {
        var pose = new PoseBlock("the needle", new Pose(default, Rotation.FromRotationVector(new Vec3(0.1, 0.1, 0.1))));
        var solver = Solver(
            [.. new[] { -10.0, 0, 10 }.Select(s => new PointModel(pose, s * new Vec3(x, y, 0)) { Seen = s * new Vec3(x, y, 0) })]);

        Assert.True(solver.Solve().Converged);
        var covariance = solver.Covariance();

        Assert.False(covariance.IsDetermined(pose));
        Assert.Equal(1, covariance.FreeDirections);
        Assert.True(covariance.IsDetermined(pose, 0, 3));
        Assert.Equal(Noise * Noise / 3, covariance[pose][0, 0], 1e-9);
    }

    [Fact]
    public void A_long_chain_floats_until_one_link_is_fixed()
    {
        VectorBlock[] links = [.. Enumerable.Range(0, 200).Select(i => new VectorBlock($"link {i}", 3))];
        var solver = new LeastSquares();
        for (int i = 1; i < links.Length; i++)
        {
            solver.Add(new StepModel(links[i], links[i - 1]));
        }

        var loose = solver.Covariance();
        Assert.Equal((3, 200), (loose.FreeDirections, links.Count(link => !loose.IsDetermined(link))));

        solver.Fix(links[0]);
        Assert.True(solver.Solve().Converged);
        var covariance = solver.Covariance();
        Matrix joint = new(9, 9), root = covariance.Root(links[150]);
        covariance.CopyMarginal([links[150], links[0], links[70]], joint);

        Assert.True(covariance.AllDetermined);
        Near.Equal(new Vec3(199, 0, 0), links[^1].Vector, 1e-6);
        Near.Equal(PlainMatrix.Build(9, 9, (i, j) => i % 3 != j % 3 || i / 3 == 1 || j / 3 == 1
            ? 0
            : i + j < 6 ? 150 : 70), joint, 1e-4);
        Near.Equal(covariance[links[150]], root.T().Times(root));
    }

    [Fact]
    public void Data_that_is_not_finite_fails_and_moves_nothing()
    {
        var pose = new PoseBlock("tool", Truth);
        PointModel[] points = Points(pose, new SeededRandom(4), 4, Noise);
        points[2].Seen = new Vec3(double.NaN, 0, 0);

        Assert.False(Solver(points).Solve().Converged);
        Assert.Equal(Truth, pose.Value);
    }

    [Fact]
    public void A_reused_solver_allocates_nothing()
    {
        var pose = new PoseBlock("tool");
        var solver = Solver(Points(pose, new SeededRandom(5), 4, Noise));
        var marginal = new Matrix(6, 6);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            pose.Value = default;
            solver.Solve();
            solver.Covariance().CopyMarginal([pose], marginal);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.Equal(0, Allocated());
    }

    private static PointModel[] Points(PoseBlock pose, SeededRandom random, int count, double noise) =>
    [
        .. Enumerable.Range(0, count).Select(_ => random.GaussianVector(50))
            .Select(local => new PointModel(pose, local) { Seen = Truth * local + random.GaussianVector(noise) }),
    ];

    private static LeastSquares Solver(PointModel[] points, RobustLoss loss = default)
    {
        var solver = new LeastSquares();
        Array.ForEach(points, point => solver.Add(point, loss));
        return solver;
    }

    private sealed class PointModel(PoseBlock pose, Vec3 local) : IMeasurementModel
    {
        private readonly StateBlock[] blocks = [pose];

        public Vec3 Local => local;

        public Vec3 Seen { get; set; }

        public int Dimension => 3;

        public ReadOnlySpan<StateBlock> Blocks => blocks;

        public void Evaluate(Span<double> residual, Jacobians jacobians)
        {
            ((pose.Value * local - Seen) / Noise).CopyTo(residual);
            if (jacobians.Wanted)
            {
                (1 / Noise * Mat3.Identity).CopyTo(jacobians[pose]);
                Mat3.Skew(pose.Value.Rotation * local / -Noise).CopyTo(jacobians[pose], 0, 3);
            }
        }
    }

    private sealed class StepModel(VectorBlock to, VectorBlock from) : IMeasurementModel
    {
        private readonly StateBlock[] blocks = [to, from];

        public int Dimension => 3;

        public ReadOnlySpan<StateBlock> Blocks => blocks;

        public void Evaluate(Span<double> residual, Jacobians jacobians)
        {
            (to.Vector - from.Vector - Vec3.UnitX).CopyTo(residual);
            if (jacobians.Wanted)
            {
                jacobians[to].AddToDiagonal(1);
                jacobians[from].AddToDiagonal(-1);
            }
        }
    }
}

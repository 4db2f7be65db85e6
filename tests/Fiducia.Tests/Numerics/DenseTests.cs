using System.Runtime.Intrinsics;
using Fiducia.Numerics;

namespace Fiducia.Tests.Numerics;

public class DenseTests
{
    private readonly SeededRandom random = new(1);

    [Fact]
    public void The_vectorised_path_is_the_one_that_runs() => Assert.True(Dense.VectorWidth >= 2);

    [Fact]
    public void Every_vector_width_gives_the_plain_product()
    {
        CheckKernel<Lanes512, Vector512<double>>();
        CheckKernel<Lanes256, Vector256<double>>();
        CheckKernel<Lanes128, Vector128<double>>();
        CheckKernel<OneLane, double>();
    }

    [Fact]
    public void Products_of_any_shape_match_plain_loops()
    {
        for (int trial = 0; trial < 100; trial++)
        {
            int rows = random.Index(30), depth = random.Index(300), columns = random.Index(60);
            Matrix a = random.GaussianMatrix(rows, depth), b = random.GaussianMatrix(depth, columns), c = random.GaussianMatrix(rows, columns);
            var expected = c.Plus(a.Times(b), 3);
            Dense.AddProduct(c, a, b);
            Dense.AddTransposedProduct(c, a.T(), b, 2);
            Near.Equal(expected, c);
        }
    }

    [Fact]
    public void Gram_and_transpose_match_plain_loops()
    {
        for (int size = 0; size < 60; size++)
        {
            Matrix a = random.GaussianMatrix(1 + random.Index(12), size), c = random.PositiveDefinite(size), transposed = new(size, a.Rows);
            var expected = c.Plus(a.T().Times(a), -1);
            Dense.AddGram(c, a, -1);
            Near.Equal(expected, c);
            Near.Equal(c.T(), c, 0);
            Dense.Transpose(a, transposed);
            Near.Equal(a.T(), transposed, 0);
        }
    }

    [Fact]
    public void Cholesky_solves_and_inverts()
    {
        for (int size = 1; size < 40; size++)
        {
            Matrix a = random.PositiveDefinite(size), b = random.GaussianMatrix(size, 1 + random.Index(20)), inverse = new(size, size);
            var system = PlainMatrix.Build(size, size + b.Columns, (i, j) => j < size ? a[i, j] : b[i, j - size]);
            var expected = a.Inverse().Times(b);
            Assert.True(Cholesky.TryFactor(system));

            var carried = system.ColumnRange(size, b.Columns);
            Cholesky.SolveUpper(system, carried);
            Near.Equal(expected, carried);

            var vector = b.T().RowRange(0, 1);
            Cholesky.Solve(system, vector.Row(0));
            Near.Equal(expected.T().RowRange(0, 1), vector);

            Cholesky.Invert(system, inverse);
            Near.Equal(a.Inverse(), inverse);
        }
    }

    [Theory]
    [InlineData(2.0)]
    [InlineData(double.NaN)]
    public void Cholesky_refuses_what_is_not_positive_definite(double offDiagonal) =>
        Assert.False(Cholesky.TryFactor(new Matrix([1, offDiagonal, offDiagonal, 1], 2, 2)));

    [Fact]
    public void Mismatched_shapes_are_refused() =>
        Assert.Throws<ArgumentException>(() => Dense.AddProduct(new Matrix(2, 2), new Matrix(2, 3), new Matrix(4, 2)));

    [Fact]
    public void Eigenvectors_diagonalise_the_matrix_largest_first()
    {
        for (int size = 1; size < 12; size++)
        {
            var a = random.PositiveDefinite(size);
            double[] values = new double[size], vectors = new double[size * size], flat = new double[size * size];
            a.CopyTo(new Matrix(flat, size, size));
            SymmetricEigen.Decompose(flat, values, vectors);
            var v = new Matrix(vectors, size, size);
            Near.Equal(PlainMatrix.Build(size, size, (i, j) => i == j ? values[i] : 0), v.Times(a).Times(v.T()));
            Assert.Equal(values.OrderDescending(), values);
        }
    }

    private void CheckKernel<TLanes, T>()
        where TLanes : ILanes<T>
        where T : struct
    {
        for (int columns = TLanes.Count; columns < 6 * TLanes.Count; columns++)
        {
            int rows = 1 + random.Index(11), depth = 1 + random.Index(9);
            Matrix a = random.GaussianMatrix(rows, depth), b = random.GaussianMatrix(depth, columns), c = random.GaussianMatrix(rows, columns);
            var expected = c.Plus(a.Times(b), -0.5);
            ProductKernel<TLanes, T>.Accumulate(c, -0.5, a, false, b);
            Near.Equal(expected, c);
        }
    }
}

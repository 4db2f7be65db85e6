using Fiducia.Numerics;

namespace Fiducia.Tests;

/// <summary>Textbook loops, to check the fast paths against.</summary>
internal static class PlainMatrix
{
    public static Matrix Build(int rows, int columns, Func<int, int, double> element)
    {
        // A slice of a larger matrix, so that strides and offsets are exercised.
        var matrix = new Matrix(rows + 2, columns + 3).Slice(1, 2, rows, columns);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                matrix[i, j] = element(i, j);
            }
        }

        return matrix;
    }

    public static Matrix GaussianMatrix(this SeededRandom random, int rows, int columns) => Build(rows, columns, (_, _) => random.Gaussian());

    public static Matrix PositiveDefinite(this SeededRandom random, int size)
    {
        var root = random.GaussianMatrix(size, size);
        return root.T().Times(root).Plus(Matrix.Identity(size));
    }

    public static Matrix T(this Matrix a) => Build(a.Columns, a.Rows, (i, j) => a[j, i]);

    public static Matrix Plus(this Matrix a, Matrix b, double scale = 1) => Build(a.Rows, a.Columns, (i, j) => a[i, j] + scale * b[i, j]);

    public static Matrix Times(this Matrix a, Matrix b) => Build(a.Rows, b.Columns, (i, j) =>
    {
        double sum = 0;
        for (int k = 0; k < a.Columns; k++)
        {
            sum += a[i, k] * b[k, j];
        }

        return sum;
    });

    public static Matrix Inverse(this Matrix a)
    {
        var inverse = MathNet.Numerics.LinearAlgebra.CreateMatrix.Dense(a.Rows, a.Columns, (int i, int j) => a[i, j]).Inverse();
        return Build(a.Rows, a.Columns, (i, j) => inverse[i, j]);
    }
}

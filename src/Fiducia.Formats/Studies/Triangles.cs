using System.Buffers.Binary;
using Fiducia.Numerics;

namespace Fiducia.Formats.Studies;

/// <summary>A covariance as the lower triangle that a saved field holds.</summary>
internal static class Triangles
{
    public static double[][] ToRows(Matrix matrix) =>
        [.. Enumerable.Range(0, matrix.Rows).Select(i => matrix.Row(i)[..(i + 1)].ToArray())];

    public static Matrix FromRows(double[][] rows, int size, string key)
    {
        FieldJson.Require(rows.Length == size && rows.Index().All(row => row.Item.Length == row.Index + 1),
            $"{key} must be a lower triangle of {size} rows");
        return Checked(size, (i, j) => rows[i][j], key);
    }

    public static string ToBase64(Matrix matrix)
    {
        byte[] bytes = new byte[Place(matrix.Rows, 0)];
        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                BinaryPrimitives.WriteDoubleLittleEndian(bytes.AsSpan(Place(i, j)), matrix[i, j]);
            }
        }

        return Convert.ToBase64String(bytes);
    }

    public static Matrix FromBase64(string text, int size, string key)
    {
        byte[] bytes = new byte[Place(size, 0)];
        FieldJson.Require(Convert.TryFromBase64String(text, bytes, out int length) && length == bytes.Length,
            $"{key} must hold a lower triangle of {size} rows");
        return Checked(size, (i, j) => BinaryPrimitives.ReadDoubleLittleEndian(bytes.AsSpan(Place(i, j))), key);
    }

    private static int Place(int row, int column) => sizeof(double) * (row * (row + 1) / 2 + column);

    private static Matrix Checked(int size, Func<int, int, double> element, string key)
    {
        // What rounding may take from a variance: a share of it, and an amount.
        const double Share = 1e-9, Amount = 1e-9;
        var matrix = new Matrix(size, size);
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                matrix[i, j] = matrix[j, i] = element(i, j);
            }
        }

        Matrix factor = matrix.Clone();
        for (int i = 0; i < size; i++)
        {
            factor[i, i] += Share * factor[i, i] + Amount;
        }

        FieldJson.Require(Cholesky.TryFactor(factor), $"{key} is not positive definite, as happens when its digits are rounded");
        return matrix;
    }
}

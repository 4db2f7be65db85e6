namespace Fiducia.Numerics;

/// <summary>Cyclic Jacobi rotations, for small matrices in loops that must not allocate. Large ones go to Math.NET.</summary>
internal static class SymmetricEigen
{
    /// <summary>Destroys the row-major matrix; writes the eigenvalues, largest first, and a unit eigenvector a row.</summary>
    public static void Decompose(Span<double> matrix, Span<double> values, Span<double> vectors)
    {
        int n = values.Length;
        vectors.Clear();
        for (int i = 0; i < n; i++)
        {
            vectors[i * n + i] = 1;
        }

        double negligible = 1e-17 * Math.Sqrt(Dense.Dot(matrix, matrix));
        bool rotated = true;
        for (int sweep = 0; sweep < 50 && rotated; sweep++)
        {
            rotated = false;
            for (int p = 0; p < n; p++)
            {
                for (int q = p + 1; q < n; q++)
                {
                    if (Math.Abs(matrix[p * n + q]) > negligible)
                    {
                        Annihilate(matrix, vectors, n, p, q);
                        rotated = true;
                    }
                }
            }
        }

        for (int i = 0; i < n; i++)
        {
            values[i] = matrix[i * n + i];
            for (int j = i; j > 0 && values[j] > values[j - 1]; j--)
            {
                (values[j], values[j - 1]) = (values[j - 1], values[j]);
                Rotate(vectors, (j - 1) * n, j * n, 1, n, 0, 1);
            }
        }
    }

    private static void Annihilate(Span<double> matrix, Span<double> vectors, int n, int p, int q)
    {
        double theta = (matrix[q * n + q] - matrix[p * n + p]) / (2 * matrix[p * n + q]);
        double tangent = Math.CopySign(1, theta) / (Math.Abs(theta) + Math.Sqrt(theta * theta + 1));
        double cos = 1 / Math.Sqrt(tangent * tangent + 1), sin = tangent * cos;
        Rotate(matrix, p, q, n, n, cos, sin);
        Rotate(matrix, p * n, q * n, 1, n, cos, sin);
        Rotate(vectors, p * n, q * n, 1, n, cos, sin);
        matrix[p * n + q] = matrix[q * n + p] = 0;
    }

    private static void Rotate(Span<double> values, int first, int second, int step, int count, double cos, double sin)
    {
        for (int k = 0; k < count; k++, first += step, second += step)
        {
            (values[first], values[second]) = (cos * values[first] - sin * values[second], sin * values[first] + cos * values[second]);
        }
    }
}

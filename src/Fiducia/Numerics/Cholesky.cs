using System.Runtime.CompilerServices;

namespace Fiducia.Numerics;

/// <summary>A = UᵀU with U upper triangular. Only the upper triangle of A or U is ever read.</summary>
internal static class Cholesky
{
    private const int Band = 4;

    /// <summary>
    /// Turns [A | B] into [U | U⁻ᵀB] in place, where A is the leading square and B, which may be absent, the other
    /// columns. False when A is not positive definite; the contents are then undefined.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryFactor(in Matrix matrix)
    {
        for (int start = 0; start < matrix.Rows; start += Band)
        {
            int size = Math.Min(Band, matrix.Rows - start), width = matrix.Columns - start;
            Matrix band = matrix.Slice(start, start, size, width);
            Dense.AddTransposedProduct(band, matrix.Slice(0, start, start, size), matrix.Slice(0, start, start, width), -1);
            for (int i = 0; i < size; i++)
            {
                Span<double> row = band.Row(i)[i..];
                for (int k = 0; k < i; k++)
                {
                    Dense.AddScaled(row, band.Row(k)[i..], -band[k, i]);
                }

                if (!(row[0] > 0 && row[0] < double.PositiveInfinity))
                {
                    return false;
                }

                Dense.Scale(row, 1 / Math.Sqrt(row[0]));
            }
        }

        return true;
    }

    /// <summary>B ← U⁻ᵀB: whitens the rows of B when A is their covariance.</summary>
    public static void SolveTransposed(in Matrix factor, in Matrix b)
    {
        for (int start = 0; start < b.Rows; start += Band)
        {
            int size = Math.Min(Band, b.Rows - start);
            Dense.AddTransposedProduct(b.RowRange(start, size), factor.Slice(0, start, start, size), b.RowRange(0, start), -1);
            for (int i = start; i < start + size; i++)
            {
                for (int k = start; k < i; k++)
                {
                    Dense.AddScaled(b.Row(i), b.Row(k), -factor[k, i]);
                }

                Dense.Scale(b.Row(i), 1 / factor[i, i]);
            }
        }
    }

    /// <summary>B ← U⁻¹B.</summary>
    public static void SolveUpper(in Matrix factor, in Matrix b)
    {
        for (int end = b.Rows; end > 0; end -= Band)
        {
            int start = Math.Max(0, end - Band), size = end - start, solved = b.Rows - end;
            Dense.AddProduct(b.RowRange(start, size), factor.Slice(start, end, size, solved), b.RowRange(end, solved), -1);
            for (int i = end - 1; i >= start; i--)
            {
                for (int k = i + 1; k < end; k++)
                {
                    Dense.AddScaled(b.Row(i), b.Row(k), -factor[i, k]);
                }

                Dense.Scale(b.Row(i), 1 / factor[i, i]);
            }
        }
    }

    /// <summary>B ← A⁻¹B.</summary>
    public static void Solve(in Matrix factor, in Matrix b)
    {
        SolveTransposed(factor, b);
        SolveUpper(factor, b);
    }

    /// <summary>b ← A⁻¹b.</summary>
    public static void Solve(in Matrix factor, Span<double> b)
    {
        SolveTransposed(factor, b);
        for (int i = b.Length - 1; i >= 0; i--)
        {
            b[i] = (b[i] - Dense.Dot(factor.Row(i)[(i + 1)..b.Length], b[(i + 1)..])) / factor[i, i];
        }
    }

    /// <summary>b ← U⁻ᵀb.</summary>
    public static void SolveTransposed(in Matrix factor, Span<double> b)
    {
        for (int i = 0; i < b.Length; i++)
        {
            b[i] /= factor[i, i];
            Dense.AddScaled(b[(i + 1)..], factor.Row(i)[(i + 1)..b.Length], -b[i]);
        }
    }

    /// <summary>Writes A⁻¹.</summary>
    public static void Invert(in Matrix factor, in Matrix inverse)
    {
        // A panel of columns at a time, and only from its diagonal down: U⁻ᵀ is zero above, and A⁻¹ is symmetric.
        const int Panel = 24;
        inverse.Clear();
        inverse.AddToDiagonal(1);
        for (int start = 0; start < inverse.Rows; start += Panel)
        {
            int size = inverse.Rows - start, width = Math.Min(Panel, size);
            Solve(factor.Slice(start, start, size, size), inverse.Slice(start, start, size, width));
            int end = start + width, later = size - width;
            Dense.Transpose(inverse.Slice(end, start, later, width), inverse.Slice(start, end, width, later));
            Dense.MirrorUpper(inverse.Slice(start, start, width, width));
        }
    }

    /// <summary>ln det A.</summary>
    public static double LogDeterminant(in Matrix factor)
    {
        double sum = 0;
        for (int i = 0; i < factor.Rows; i++)
        {
            sum += Math.Log(factor[i, i]);
        }

        return 2 * sum;
    }
}

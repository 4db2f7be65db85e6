using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// Replaces a measurement that has more rows than unknowns by as few rows as say the same about them.
/// Factoring Jᵀ[J | r] = UᵀQᵀ[J | r] gives the rows Qᵀ[J | r] of a thin QR decomposition J = QU.
/// </summary>
internal sealed class MeasurementCompressor
{
    // Relative to the diagonal: it keeps the factorisation going where the measurement cannot tell two unknowns apart.
    private const double Ridge = 1e-10;

    private readonly Scratch rowSpace = new();

    /// <summary>From rows [J | r] to no more of them than J has columns. They are valid until the next call.</summary>
    public Matrix Compress(Matrix linear)
    {
        int width = linear.Columns - 1;
        if (linear.Rows <= width)
        {
            return linear;
        }

        Matrix rows = rowSpace.Zeros(width, width + 1);
        Dense.AddUpperProduct(rows, linear.ColumnRange(0, width), linear);
        Span<double> diagonal = stackalloc double[width];
        for (int i = 0; i < width; i++)
        {
            diagonal[i] = rows[i, i] + Ridge;
            rows[i, i] += Ridge * diagonal[i];
        }

        return Cholesky.TryFactor(rows) ? WithoutEmptyRows(rows, diagonal) : linear;
    }

    private static Matrix WithoutEmptyRows(Matrix rows, ReadOnlySpan<double> diagonal)
    {
        int kept = 0;
        for (int i = 0; i < rows.Rows; i++)
        {
            Span<double> row = rows.Row(i);
            row[..i].Clear();
            double share = 0;
            for (int j = i; j < rows.Rows && share <= 100 * Ridge; j++)
            {
                share += row[j] * row[j] / diagonal[j];
            }

            if (share > 100 * Ridge)
            {
                row.CopyTo(rows.Row(kept++));
            }
        }

        return rows.RowRange(0, kept);
    }
}

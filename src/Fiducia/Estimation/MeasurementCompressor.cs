using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// Replaces a measurement that has more rows than fast unknowns by as few rows as say the same about those unknowns.
/// Factoring Jxᵀ[Jx | Jw | r] = UᵀQᵀ[Jx | Jw | r] gives the rows of a thin QR decomposition Jx = QU. The remainder, at
/// right angles to Jx, speaks of the slow state alone.
/// </summary>
internal sealed class MeasurementCompressor
{
    // Relative to the diagonal: it keeps the factorisation going where the measurement cannot tell two unknowns apart.
    private const double Ridge = 1e-10;

    private readonly Scratch rowSpace = new();
    private IMeasurementModel? compressed;
    private Matrix linear, rows;
    private int fastBlocks, fastWidth;

    /// <summary>From the model's own [Jx | Jw | r] to rows [Jx | Jw | r] in which Jw spans the whole slow state.</summary>
    public Matrix Compress(IMeasurementModel model, Matrix linearised, int fastBlockCount, int slowDimension)
    {
        (linear, fastBlocks, fastWidth) = (linearised, fastBlockCount, Jacobians.Width(model.Blocks[..fastBlockCount]));
        int columns = fastWidth + slowDimension + 1;
        compressed = linear.Rows > fastWidth && TryProject(model, columns) ? model : null;
        if (compressed is null)
        {
            rows = rowSpace.Zeros(linear.Rows, columns);
            linear.ColumnRange(0, fastWidth).CopyTo(rows.ColumnRange(0, fastWidth));
            linear.ColumnRange(linear.Columns - 1, 1).CopyTo(rows.ColumnRange(columns - 1, 1));
            int start = fastWidth;
            foreach (StateBlock block in model.Blocks[fastBlocks..])
            {
                linear.ColumnRange(start, block.Dimension).CopyTo(rows.ColumnRange(fastWidth + block.Offset, block.Dimension));
                start += block.Dimension;
            }
        }

        return rows;
    }

    /// <summary>Adds the remainder's evidence, Jwᵀ(I − QQᵀ)[Jw | r], on and above the diagonal.</summary>
    public void AddRemainder(Matrix evidence, double weight)
    {
        if (compressed is null || compressed.Blocks.Length == fastBlocks)
        {
            return;
        }

        Dense.AddUpperProduct(evidence, rows.ColumnRange(fastWidth, evidence.Rows), rows.ColumnRange(fastWidth, evidence.Columns), -weight);
        var slow = new Jacobians(compressed.Blocks, linear);
        foreach (StateBlock block in compressed.Blocks[fastBlocks..])
        {
            (int start, int count) = compressed.RowsOf(block);
            Matrix own = evidence.RowRange(block.Offset, block.Dimension), jacobian = slow[block].RowRange(start, count);
            Dense.AddTransposedProduct(
                own.ColumnRange(evidence.Rows, 1), jacobian, linear.Slice(start, linear.Columns - 1, count, 1), weight);
            foreach (StateBlock other in compressed.Blocks[fastBlocks..])
            {
                (int otherStart, int otherCount) = compressed.RowsOf(other);
                if (other.Offset >= block.Offset && otherStart < start + count && start < otherStart + otherCount)
                {
                    Dense.AddTransposedProduct(
                        own.ColumnRange(other.Offset, other.Dimension), jacobian, slow[other].RowRange(start, count), weight);
                }
            }
        }
    }

    private bool TryProject(IMeasurementModel model, int columns)
    {
        Matrix fast = linear.ColumnRange(0, fastWidth);
        rows = rowSpace.Zeros(fastWidth, columns);
        Dense.AddUpperProduct(rows.ColumnRange(0, fastWidth), fast, fast);
        int column = fastWidth;
        foreach (StateBlock block in model.Blocks[fastBlocks..])
        {
            (int start, int count) = model.RowsOf(block);
            Matrix projected = rows.ColumnRange(fastWidth + block.Offset, block.Dimension);
            Dense.AddTransposedProduct(projected, fast.RowRange(start, count), linear.Slice(start, column, count, block.Dimension));
            column += block.Dimension;
        }

        Span<double> diagonal = stackalloc double[fastWidth], gradient = stackalloc double[fastWidth];
        for (int i = 0; i < fast.Rows; i++)
        {
            Dense.AddScaled(gradient, fast.Row(i), linear[i, column]);
        }

        for (int i = 0; i < fastWidth; i++)
        {
            diagonal[i] = rows[i, i] + Ridge;
            rows[i, i] += Ridge * diagonal[i];
            rows[i, columns - 1] = gradient[i];
        }

        if (!Cholesky.TryFactor(rows))
        {
            return false;
        }

        DropEmptyRows(diagonal);
        return true;
    }

    private void DropEmptyRows(ReadOnlySpan<double> diagonal)
    {
        int kept = 0;
        for (int i = 0; i < fastWidth; i++)
        {
            Span<double> row = rows.Row(i);
            row[..i].Clear();
            double share = 0;
            for (int j = i; j < fastWidth; j++)
            {
                share += row[j] * row[j] / diagonal[j];
            }

            if (share > 100 * Ridge)
            {
                row.CopyTo(rows.Row(kept++));
            }
        }

        rows = rows.RowRange(0, kept);
    }
}

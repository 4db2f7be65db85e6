using System.Runtime.InteropServices;
using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>One prediction step. F is nearly the identity, so it is applied as a list of its entries that are not zero.</summary>
internal sealed class Transition(GaussianState state)
{
    private readonly Scratch matrixSpace = new(), rowSpace = new(), ownSpace = new();
    private readonly List<(int Row, int Column, double Value)> entries = [];
    private readonly List<int> stateRows = [];

    /// <summary>Advances the values, and P ← F P Fᵀ + Q.</summary>
    public void Predict(IProcessModel process, double seconds)
    {
        ReadOnlySpan<StateBlock> blocks = process.Blocks;
        int size = Jacobians.Width(blocks);
        Matrix matrix = matrixSpace.Zeros(size, size);
        matrix.AddToDiagonal(1);
        process.Advance(seconds, new Jacobians(blocks, matrix));
        List(blocks, matrix);

        // The blocks' own corner is F (F P)ᵀ + Q.
        Matrix rows = Multiply(state.Covariance), own = ownSpace.Zeros(size, size);
        int start = 0;
        foreach (StateBlock block in blocks)
        {
            Dense.Transpose(rows.ColumnRange(block.Offset, block.Dimension), matrix.RowRange(start, block.Dimension));
            start += block.Dimension;
        }

        foreach ((int row, int column, double value) in CollectionsMarshal.AsSpan(entries))
        {
            Dense.AddScaled(own.Row(row), matrix.Row(column), value);
        }

        process.AddNoise(seconds, new Jacobians(blocks, own));
        Dense.MirrorUpper(own);
        start = 0;
        foreach (StateBlock block in blocks)
        {
            own.ColumnRange(start, block.Dimension).CopyTo(rows.ColumnRange(block.Offset, block.Dimension));
            start += block.Dimension;
        }

        start = 0;
        foreach (StateBlock block in blocks)
        {
            Dense.Transpose(rows.RowRange(start, block.Dimension), state.Covariance.ColumnRange(block.Offset, block.Dimension));
            start += block.Dimension;
        }

        Store(rows, state.Covariance);
    }

    /// <summary>X ← F X with the last prediction's F, for an X that has a row for each value of the state.</summary>
    public void ApplyTo(Matrix x) => Store(Multiply(x), x);

    private void List(ReadOnlySpan<StateBlock> blocks, Matrix matrix)
    {
        stateRows.Clear();
        foreach (StateBlock block in blocks)
        {
            for (int i = 0; i < block.Dimension; i++)
            {
                stateRows.Add(block.Offset + i);
            }
        }

        entries.Clear();
        for (int row = 0; row < matrix.Rows; row++)
        {
            Span<double> values = matrix.Row(row);
            for (int column = 0; column < values.Length; column++)
            {
                if (values[column] != 0)
                {
                    entries.Add((row, column, values[column]));
                }
            }
        }
    }

    private Matrix Multiply(Matrix x)
    {
        Matrix rows = rowSpace.Zeros(stateRows.Count, x.Columns);
        foreach ((int row, int column, double value) in CollectionsMarshal.AsSpan(entries))
        {
            Dense.AddScaled(rows.Row(row), x.Row(stateRows[column]), value);
        }

        return rows;
    }

    private void Store(Matrix rows, Matrix x)
    {
        for (int row = 0; row < rows.Rows; row++)
        {
            rows.Row(row).CopyTo(x.Row(stateRows[row]));
        }
    }
}

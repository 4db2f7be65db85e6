using System.Runtime.InteropServices;
using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// One prediction step. F is nearly the identity, so it is applied in place: as its diagonal, and a list of the other
/// entries that are not zero.
/// </summary>
internal sealed class Transition(GaussianState state)
{
    private readonly Scratch matrixSpace = new(), sumSpace = new();
    private readonly List<(int Sum, int Column, double Value)> entries = [];
    private readonly List<(int StateRow, double Diagonal, int Sum)> rows = [];
    private int sumCount;

    /// <summary>Advances the values, and P ← F P Fᵀ + Q.</summary>
    public void Predict(IProcessModel process, double seconds)
    {
        ReadOnlySpan<StateBlock> blocks = process.Blocks;
        int size = Jacobians.Width(blocks);
        Matrix matrix = matrixSpace.Zeros(size, size), covariance = state.Covariance;
        matrix.AddToDiagonal(1);
        process.Advance(seconds, new Jacobians(blocks, matrix));
        List(blocks, matrix);
        Multiply(covariance, byStateRow: true);

        // The blocks' own corner is F (F P)ᵀ + Q, and the rest of their columns mirrors their rows.
        var corner = new Jacobians(blocks, matrix);
        foreach (StateBlock block in blocks)
        {
            foreach (StateBlock other in blocks)
            {
                Dense.Transpose(state[block, other], corner[other, block]);
            }
        }

        Multiply(matrix, byStateRow: false);
        process.AddNoise(seconds, corner);
        Dense.MirrorUpper(matrix);
        foreach (StateBlock block in blocks)
        {
            MirrorRows(covariance, block.Offset, block.Dimension);
        }

        foreach (StateBlock block in blocks)
        {
            foreach (StateBlock other in blocks)
            {
                corner[block, other].CopyTo(state[block, other]);
            }
        }
    }

    private static void MirrorRows(Matrix square, int start, int count)
    {
        int end = start + count, later = square.Rows - end;
        Dense.Transpose(square.Slice(start, 0, count, start), square.Slice(0, start, start, count));
        Dense.Transpose(square.Slice(start, end, count, later), square.Slice(end, start, later, count));
    }

    private void List(ReadOnlySpan<StateBlock> blocks, Matrix matrix)
    {
        rows.Clear();
        entries.Clear();
        sumCount = 0;
        foreach (StateBlock block in blocks)
        {
            for (int i = 0; i < block.Dimension; i++)
            {
                int row = rows.Count, before = entries.Count;
                Span<double> values = matrix.Row(row);
                for (int column = 0; column < values.Length; column++)
                {
                    if (values[column] != 0 && column != row)
                    {
                        entries.Add((sumCount, column, values[column]));
                    }
                }

                rows.Add((block.Offset + i, values[row], entries.Count > before ? sumCount++ : -1));
            }
        }
    }

    // The sums off the diagonal are taken first, while all the rows still have their old values.
    private void Multiply(Matrix x, bool byStateRow)
    {
        Matrix sums = sumSpace.Take(sumCount, state.Capacity).ColumnRange(0, x.Columns);
        sums.Clear();
        Span<(int StateRow, double Diagonal, int Sum)> listed = CollectionsMarshal.AsSpan(rows);
        foreach ((int sum, int column, double value) in CollectionsMarshal.AsSpan(entries))
        {
            Dense.AddScaled(sums.Row(sum), x.Row(byStateRow ? listed[column].StateRow : column), value);
        }

        for (int i = 0; i < listed.Length; i++)
        {
            Span<double> row = x.Row(byStateRow ? listed[i].StateRow : i);
            if (listed[i].Diagonal != 1)
            {
                Dense.Scale(row, listed[i].Diagonal);
            }

            if (listed[i].Sum >= 0)
            {
                Dense.AddScaled(row, sums.Row(listed[i].Sum), 1);
            }
        }
    }
}

using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>A matrix whose columns belong to a model's blocks, addressed by block. The default value is not wanted.</summary>
internal readonly ref struct Jacobians(ReadOnlySpan<StateBlock> blocks, Matrix all)
{
    private readonly ReadOnlySpan<StateBlock> blocks = blocks;

    public bool Wanted => !blocks.IsEmpty;

    /// <summary>All the blocks' columns side by side.</summary>
    public Matrix All { get; } = all;

    public Matrix this[StateBlock block] => All.ColumnRange(Start(block), block.Dimension);

    /// <summary>For a square matrix over the blocks: the rows of one and the columns of another.</summary>
    public Matrix this[StateBlock rows, StateBlock columns] => All.Slice(Start(rows), Start(columns), rows.Dimension, columns.Dimension);

    /// <summary>For a square matrix over the blocks: all the rows of one.</summary>
    public Matrix RowsOf(StateBlock block) => All.RowRange(Start(block), block.Dimension);

    public static int Width(ReadOnlySpan<StateBlock> blocks)
    {
        int width = 0;
        foreach (StateBlock block in blocks)
        {
            width += block.Dimension;
        }

        return width;
    }

    private int Start(StateBlock wanted)
    {
        int start = 0;
        foreach (StateBlock block in blocks)
        {
            if (block == wanted)
            {
                return start;
            }

            start += block.Dimension;
        }

        throw new ArgumentException($"The model does not list the block '{wanted.Name}'.");
    }
}

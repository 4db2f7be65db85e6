using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>Products J X, where J has columns only for some blocks and X has a row for each value of the whole state.</summary>
internal static class BlockProducts
{
    public static void AddProduct(in Matrix result, in Matrix jacobian, ReadOnlySpan<StateBlock> blocks, in Matrix x)
    {
        for (int i = 0, start = 0; i < blocks.Length;)
        {
            // Blocks that lie side by side in the state make one product.
            int offset = blocks[i].Offset, width = 0;
            for (; i < blocks.Length && blocks[i].Offset == offset + width; i++)
            {
                width += blocks[i].Dimension;
            }

            Dense.AddProduct(result, jacobian.ColumnRange(start, width), x.RowRange(offset, width));
            start += width;
        }
    }
}

namespace Fiducia.Estimation;

/// <summary>Treats a model's blocks as one, with their values and corrections laid end to end.</summary>
internal static class BlockSpans
{
    public static int StoredSize(this ReadOnlySpan<StateBlock> blocks)
    {
        int size = 0;
        foreach (StateBlock block in blocks)
        {
            size += block.StoredSize;
        }

        return size;
    }

    public static void Save(this ReadOnlySpan<StateBlock> blocks, Span<double> saved)
    {
        foreach (StateBlock block in blocks)
        {
            block.Save(saved);
            saved = saved[block.StoredSize..];
        }
    }

    public static void Restore(this ReadOnlySpan<StateBlock> blocks, ReadOnlySpan<double> saved)
    {
        foreach (StateBlock block in blocks)
        {
            block.Restore(saved);
            saved = saved[block.StoredSize..];
        }
    }

    public static void Correct(this ReadOnlySpan<StateBlock> blocks, ReadOnlySpan<double> delta)
    {
        foreach (StateBlock block in blocks)
        {
            block.Correct(delta[..block.Dimension]);
            delta = delta[block.Dimension..];
        }
    }

    public static void DifferenceFrom(this ReadOnlySpan<StateBlock> blocks, ReadOnlySpan<double> saved, Span<double> delta)
    {
        foreach (StateBlock block in blocks)
        {
            block.DifferenceFrom(saved, delta[..block.Dimension]);
            saved = saved[block.StoredSize..];
            delta = delta[block.Dimension..];
        }
    }
}

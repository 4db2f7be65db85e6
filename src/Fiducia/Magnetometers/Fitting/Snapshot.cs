using Fiducia.Estimation;

namespace Fiducia.Magnetometers;

/// <summary>The values that some blocks had when it was made.</summary>
internal sealed class Snapshot
{
    private readonly List<(StateBlock Block, double[] Saved)> values = [];

    public Snapshot(IEnumerable<StateBlock> blocks)
    {
        foreach (StateBlock block in blocks)
        {
            values.Add((block, new double[block.StoredSize]));
            block.Save(values[^1].Saved);
        }
    }

    public void Restore() => values.ForEach(value => value.Block.Restore(value.Saved));

    /// <summary>Writes how far each block has moved since, one after another.</summary>
    public void Difference(Span<double> delta)
    {
        foreach ((StateBlock block, double[] saved) in values)
        {
            block.DifferenceFrom(saved, delta[..block.Dimension]);
            delta = delta[block.Dimension..];
        }
    }
}

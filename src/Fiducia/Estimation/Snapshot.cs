namespace Fiducia.Estimation;

/// <summary>The values that some blocks had when it was made.</summary>
internal sealed class Snapshot
{
    private readonly StateBlock[] blocks;
    private readonly double[] saved;

    public Snapshot(IEnumerable<StateBlock> blocks)
    {
        this.blocks = [.. blocks];
        saved = new double[this.blocks.StoredSize()];
        this.blocks.Save(saved);
    }

    public void Restore() => blocks.Restore(saved);

    /// <summary>Writes how far each block has moved since, one after another.</summary>
    public void Difference(Span<double> delta) => blocks.DifferenceFrom(saved, delta);
}

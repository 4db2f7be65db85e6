namespace Fiducia.Estimation;

/// <summary>
/// A named unknown on a manifold. It holds its value; estimators see only small corrections δ in its tangent space,
/// and Jacobians and covariances are with respect to δ. A block belongs to at most one filter.
/// </summary>
internal abstract class StateBlock(string name, int dimension, int storedSize)
{
    public string Name { get; } = name;

    /// <summary>The length of δ.</summary>
    public int Dimension { get; protected set; } = dimension;

    /// <summary>How many doubles <see cref="Save"/> writes.</summary>
    public int StoredSize { get; protected set; } = storedSize;

    /// <summary>Where the block lies in its filter's covariance, or −1. Models never need it.</summary>
    public int Offset { get; set; } = -1;

    /// <summary>x ← x ⊞ δ.</summary>
    public abstract void Correct(ReadOnlySpan<double> delta);

    /// <summary>Writes x ⊟ saved: the δ that leads from a saved value to the present one.</summary>
    public abstract void DifferenceFrom(ReadOnlySpan<double> saved, Span<double> delta);

    public abstract void Save(Span<double> saved);

    public abstract void Restore(ReadOnlySpan<double> saved);

    public override string ToString() => Name;
}

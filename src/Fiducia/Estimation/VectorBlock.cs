using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>Plain numbers: x ⊞ δ = x + δ.</summary>
internal sealed class VectorBlock(string name, int dimension) : StateBlock(name, dimension, dimension)
{
    public VectorBlock(string name, Vec3 value)
        : this(name, 3) => Vector = value;

    public double[] Values { get; } = new double[dimension];

    /// <summary>The first three values.</summary>
    public Vec3 Vector
    {
        get => Vec3.From(Values);
        set => value.CopyTo(Values);
    }

    public override void Correct(ReadOnlySpan<double> delta) => Dense.AddScaled(Values, delta[..Dimension], 1);

    public override void DifferenceFrom(ReadOnlySpan<double> saved, Span<double> delta)
    {
        Values.CopyTo(delta);
        Dense.AddScaled(delta[..Dimension], saved[..Dimension], -1);
    }

    public override void Save(Span<double> saved) => Values.CopyTo(saved);

    public override void Restore(ReadOnlySpan<double> saved) => saved[..Dimension].CopyTo(Values);
}

namespace Fiducia.Estimation;

/// <summary>How some state blocks change with time, independently of all others.</summary>
internal interface IProcessModel
{
    ReadOnlySpan<StateBlock> Blocks { get; }

    /// <summary>
    /// Moves the blocks' values forward. The transition ∂δ′/∂δ, if wanted, arrives as the identity: its rows follow the
    /// order of <see cref="Blocks"/>, and <c>transition[to, from]</c> is the part that links two of them.
    /// </summary>
    void Advance(double seconds, Jacobians transition);

    /// <summary>Adds the covariance that the blocks gain in that time, laid out as the transition is.</summary>
    void AddNoise(double seconds, Jacobians covariance);
}

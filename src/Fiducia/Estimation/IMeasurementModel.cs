namespace Fiducia.Estimation;

/// <summary>
/// What a measurement says about some state blocks, as a residual in units of its own noise: r = (h(x) − z) / σ, or
/// U⁻ᵀ(h(x) − z) for correlated noise UᵀU. At the true state r is standard normal. Every estimator takes this one
/// interface: the extended filter and least squares ask for Jacobians, the unscented filter does not.
/// </summary>
internal interface IMeasurementModel
{
    /// <summary>The length of r. It may change between updates.</summary>
    int Dimension { get; }

    /// <summary>The blocks that r depends on, each once.</summary>
    ReadOnlySpan<StateBlock> Blocks { get; }

    /// <summary>Writes r at the blocks' present values and, if they are wanted, ∂r/∂δ into Jacobians that arrive zeroed.</summary>
    void Evaluate(Span<double> residual, Jacobians jacobians);

    /// <summary>The rows of r that can depend on a block. Narrowing them only saves work.</summary>
    (int Start, int Count) RowsOf(StateBlock block) => (0, Dimension);
}

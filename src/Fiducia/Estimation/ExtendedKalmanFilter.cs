using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// An error-state extended Kalman filter. Work is done only on the rows and columns of the blocks that a model names,
/// and nothing is allocated once the largest model has been seen.
/// </summary>
internal sealed class ExtendedKalmanFilter(GaussianState state)
{
    private readonly Scratch jacobianSpace = new(), transposeSpace = new(), systemSpace = new(), vectorSpace = new();

    public GaussianState State { get; } = state;

    /// <summary>P ← F P Fᵀ + Q.</summary>
    public void Predict(IProcessModel process, double seconds)
    {
        ReadOnlySpan<StateBlock> blocks = process.Blocks;
        int size = Jacobians.Width(blocks);
        Matrix transition = jacobianSpace.Zeros(size, size);
        transition.AddToDiagonal(1);
        process.Advance(seconds, new Jacobians(blocks, transition));

        Matrix system = systemSpace.Zeros(size, size + State.Dimension);
        Matrix own = system.ColumnRange(0, size), cross = system.ColumnRange(size, State.Dimension);
        Project(blocks, transition, cross, own);
        process.AddNoise(seconds, new Jacobians(blocks, own));
        Dense.MirrorUpper(own);

        int start = 0;
        foreach (StateBlock block in blocks)
        {
            own.ColumnRange(start, block.Dimension).CopyTo(cross.ColumnRange(block.Offset, block.Dimension));
            start += block.Dimension;
        }

        start = 0;
        foreach (StateBlock block in blocks)
        {
            Matrix rows = cross.RowRange(start, block.Dimension);
            rows.CopyTo(State.RowsOf(block));
            Dense.Transpose(rows, State.Covariance.ColumnRange(block.Offset, block.Dimension));
            start += block.Dimension;
        }
    }

    /// <summary>Applies a measurement, unless its squared Mahalanobis distance exceeds the gate.</summary>
    public Innovation Update(IMeasurementModel model, double gate = double.MaxValue) => Weigh(model, 1, gate, apply: true);

    /// <summary>Compares a measurement with the prediction, and changes nothing.</summary>
    public Innovation Test(IMeasurementModel model, double gate = double.MaxValue) => Weigh(model, 1, gate, apply: false);

    /// <summary>
    /// Enforces r(x) = 0, as a measurement without noise. A trace of noise, 10⁻⁶ of the model's unit, keeps the
    /// covariance positive definite and lets a constraint be repeated.
    /// </summary>
    public Innovation Constrain(IMeasurementModel constraint) => Weigh(constraint, 1e-12, double.MaxValue, apply: true);

    // Factoring [S | JP | r] gives [U | W | e] with W = U⁻ᵀJP and e = U⁻ᵀr. Then δ = −Wᵀe and P ← P − WᵀW.
    private Innovation Weigh(IMeasurementModel model, double noise, double gate, bool apply)
    {
        ReadOnlySpan<StateBlock> blocks = model.Blocks;
        int m = model.Dimension, n = State.Dimension;
        Matrix vectors = vectorSpace.Zeros(2, Math.Max(m, n)), jacobian = jacobianSpace.Zeros(m, Jacobians.Width(blocks));
        Span<double> residual = vectors.Row(0)[..m];
        model.Evaluate(residual, new Jacobians(blocks, jacobian));

        Matrix system = systemSpace.Zeros(m, m + n + 1), gain = system.ColumnRange(m, n), whitened = system.ColumnRange(m + n, 1);
        Project(blocks, jacobian, gain, system.ColumnRange(0, m));
        system.AddToDiagonal(noise);
        Dense.Transpose(vectors.Slice(0, 0, 1, m), whitened);
        if (!Cholesky.TryFactor(system))
        {
            return Innovation.Unusable;
        }

        Dense.Transpose(whitened, vectors.Slice(0, 0, 1, m));
        double distance = Dense.Dot(residual, residual);
        var innovation = double.IsFinite(distance) ? new(distance <= gate, distance, Cholesky.LogDeterminant(system)) : Innovation.Unusable;
        if (apply && innovation.Accepted)
        {
            Dense.AddTransposedProduct(vectors.Slice(1, 0, 1, n), whitened, gain, -1);
            State.Correct(vectors.Row(1));
            Dense.AddGram(State.Covariance, gain, -1);
        }

        return innovation;
    }

    // Adds JP to cross and JPJᵀ to own, for a J that has columns only for these blocks.
    private void Project(ReadOnlySpan<StateBlock> blocks, Matrix jacobian, Matrix cross, Matrix own)
    {
        Matrix transposed = transposeSpace.Take(jacobian.Columns, jacobian.Rows);
        Dense.Transpose(jacobian, transposed);
        int start = 0;
        foreach (StateBlock block in blocks)
        {
            Dense.AddProduct(cross, jacobian.ColumnRange(start, block.Dimension), State.RowsOf(block));
            start += block.Dimension;
        }

        start = 0;
        foreach (StateBlock block in blocks)
        {
            Dense.AddProduct(own, cross.ColumnRange(block.Offset, block.Dimension), transposed.RowRange(start, block.Dimension));
            start += block.Dimension;
        }
    }
}

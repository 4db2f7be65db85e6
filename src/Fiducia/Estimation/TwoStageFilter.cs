using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// The joint extended Kalman filter of a fast state x and a slow state w, factored as p(w) p(x | w) after Friedland:
/// <code>w ~ N(ŵ, Pw),   x | w ~ N(x̂ + V (w − ŵ), P).</code>
/// A measurement updates x̂, P and the sensitivity V without touching Pw. What it says about w is its innovation e, whose
/// whitened sensitivity is E = U⁻ᵀ(Jx V + Jw). Innovations are independent given w, so EᵀE and Eᵀe can be summed and
/// folded in now and then by <see cref="Learn"/>. With every weight at 1 this equals the joint filter; a lower weight
/// only forgoes information about w, and a weight of 0 costs nothing.
/// </summary>
/// <remarks>A model lists its fast blocks first. The slow state must change little within the fast one's memory.</remarks>
internal sealed class TwoStageFilter
{
    private readonly Transition fastTransition, slowTransition;
    private readonly KalmanGain gain;
    private readonly MeasurementCompressor compressor = new();
    private readonly Scratch jacobianSpace = new(), residualSpace = new(), workSpace = new(), productSpace = new();
    private readonly Matrix sensitivity, evidence;

    /// <summary>Both states must have all their blocks.</summary>
    public TwoStageFilter(GaussianState fast, GaussianState slow)
    {
        (Fast, Slow) = (fast, slow);
        (fastTransition, slowTransition, gain) = (new Transition(fast), new Transition(slow), new KalmanGain(fast));
        sensitivity = Matrix.Aligned(fast.Dimension, slow.Dimension);
        evidence = Matrix.Aligned(slow.Dimension, slow.Dimension + 1);
    }

    /// <summary>x̂ and P, which is conditional on the slow state.</summary>
    public GaussianState Fast { get; }

    public GaussianState Slow { get; }

    public void Predict(IProcessModel process, double seconds)
    {
        fastTransition.Predict(process, seconds);
        fastTransition.ApplyTo(sensitivity);
    }

    /// <summary>Lets the slow state drift. Call it straight after <see cref="Learn"/>.</summary>
    public void PredictSlow(IProcessModel process, double seconds) => slowTransition.Predict(process, seconds);

    /// <summary>Forgets what was known of a fast block.</summary>
    public void Reset(StateBlock block, params ReadOnlySpan<double> sigmas)
    {
        Fast.Reset(block, sigmas);
        sensitivity.RowRange(block.Offset, block.Dimension).Clear();
    }

    /// <summary>Applies a measurement that passes the gate, and keeps its evidence about w at the given weight.</summary>
    public Innovation Update(IMeasurementModel model, double learningWeight, double gate = double.MaxValue)
    {
        ReadOnlySpan<StateBlock> blocks = model.Blocks, fastBlocks = blocks[..CountFast(blocks)];
        int width = Jacobians.Width(blocks), fastWidth = Jacobians.Width(fastBlocks);
        Matrix linear = jacobianSpace.Zeros(model.Dimension, width + 1), residual = residualSpace.Zeros(1, model.Dimension);
        model.Evaluate(residual.Row(0), new Jacobians(blocks, linear.ColumnRange(0, width)));
        Dense.Transpose(residual, linear.ColumnRange(width, 1));

        // Rows are [Jx | Jw | r], with Jw now over the whole slow state.
        Matrix rows = compressor.Compress(model, linear, fastBlocks.Length, Slow.Dimension);
        Matrix fastJacobian = rows.ColumnRange(0, fastWidth), carried = gain.Begin(rows.Rows, Slow.Dimension + 1);
        rows.ColumnRange(fastWidth, carried.Columns).CopyTo(carried);
        Matrix throughSlow = carried.ColumnRange(0, Slow.Dimension);
        BlockProducts.AddProduct(throughSlow, fastJacobian, fastBlocks, sensitivity);

        Innovation innovation = gain.Factor(fastBlocks, fastJacobian, 1, gate);
        if (!innovation.Accepted && double.IsFinite(innovation.DistanceSquared))
        {
            double distance = DistanceWithSlowUncertainty(carried);
            innovation = innovation with { Accepted = distance <= gate, DistanceSquared = distance };
        }

        if (innovation.Accepted)
        {
            gain.Apply();
            Dense.AddTransposedProduct(sensitivity, gain.Whitened, throughSlow, -1);
            if (learningWeight > 0)
            {
                Dense.AddUpperProduct(evidence, throughSlow, carried, learningWeight);
                compressor.AddRemainder(evidence, learningWeight);
            }
        }

        return innovation;
    }

    /// <summary>Folds the evidence in: Pw ← (Pw⁻¹ + Σ EᵀE)⁻¹, δw = −Pw Σ Eᵀe, δx = V δw.</summary>
    public void Learn()
    {
        int size = Slow.Dimension;
        Matrix factor = workSpace.Take(size, size), information = productSpace.Take(size, size);
        Slow.Covariance.CopyTo(factor);
        if (Cholesky.TryFactor(factor))
        {
            Cholesky.Invert(factor, information);
            for (int i = 0; i < size; i++)
            {
                Dense.AddScaled(evidence.Row(i)[i..size], information.Row(i)[i..], 1);
            }

            if (Cholesky.TryFactor(evidence))
            {
                Cholesky.Invert(evidence, Slow.Covariance);
                Cholesky.SolveUpper(evidence, evidence.ColumnRange(size, 1));
                Correct(evidence.ColumnRange(size, 1));
            }
        }

        ForgetEvidence();
    }

    public void ForgetEvidence() => evidence.Clear();

    /// <summary>Writes V Pw Vᵀ for some fast blocks. Their whole covariance is that plus their part of P.</summary>
    public void CopySlowUncertainty(ReadOnlySpan<StateBlock> blocks, Matrix covariance)
    {
        Matrix rows = jacobianSpace.Take(covariance.Rows, Slow.Dimension);
        BlockProducts.Gather(sensitivity, blocks, rows);
        covariance.Clear();
        AddPropagated(covariance, rows);
    }

    private int CountFast(ReadOnlySpan<StateBlock> blocks)
    {
        int count = blocks.Length;
        while (count > 0 && Slow.Contains(blocks[count - 1]))
        {
            count--;
        }

        return count;
    }

    private void Correct(Matrix negatedStep)
    {
        Matrix steps = residualSpace.Take(2, Math.Max(Slow.Dimension, Fast.Dimension));
        Span<double> slowStep = steps.Row(0)[..Slow.Dimension], fastStep = steps.Row(1)[..Fast.Dimension];
        Dense.Transpose(negatedStep, steps.Slice(0, 0, 1, Slow.Dimension));
        Dense.Scale(slowStep, -1);
        for (int i = 0; i < fastStep.Length; i++)
        {
            fastStep[i] = Dense.Dot(sensitivity.Row(i), slowStep);
        }

        Slow.Correct(slowStep);
        Fast.Correct(fastStep);
    }

    // eᵀ(I + E Pw Eᵀ)⁻¹e. It is never more than eᵀe, so it is needed only when that fails the gate.
    private double DistanceWithSlowUncertainty(Matrix carried)
    {
        int rows = carried.Rows;
        Matrix system = residualSpace.Zeros(rows, rows + 1);
        system.AddToDiagonal(1);
        AddPropagated(system.ColumnRange(0, rows), carried.ColumnRange(0, Slow.Dimension));
        carried.ColumnRange(Slow.Dimension, 1).CopyTo(system.ColumnRange(rows, 1));
        double distance = Cholesky.TryFactor(system) ? 0 : double.PositiveInfinity;
        for (int i = 0; i < rows; i++)
        {
            distance += system[i, rows] * system[i, rows];
        }

        return distance;
    }

    // sum += A Pw Aᵀ.
    private void AddPropagated(Matrix sum, Matrix a)
    {
        Matrix product = productSpace.Zeros(a.Rows, a.Columns), transposed = workSpace.Take(a.Columns, a.Rows);
        Dense.AddProduct(product, a, Slow.Covariance);
        Dense.Transpose(a, transposed);
        Dense.AddProduct(sum, product, transposed);
    }
}

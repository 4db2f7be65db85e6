using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// A Kalman update in two halves, for noise that is correlated and is itself chosen in the light of the residual.
/// <see cref="Project"/> gives r, JP and JPJᵀ, and <see cref="Apply"/> takes the noise's covariance. The model's residual is
/// not whitened, since that would mix its rows: each block then costs only the rows that it touches.
/// </summary>
internal sealed class CorrelatedUpdate
{
    private readonly GaussianState state;
    private readonly KalmanGain gain;
    private readonly Scratch jacobianSpace = new(), transposeSpace = new(), residualSpace = new();
    private IMeasurementModel? model;
    private Matrix residual, jacobian;

    /// <summary>Takes all the space that so many rows need, with the state at its reserved size.</summary>
    public CorrelatedUpdate(GaussianState state, int mostRows)
    {
        (this.state, gain) = (state, new KalmanGain(state));
        gain.Begin(mostRows, 1 + state.Capacity - state.Dimension);
        jacobianSpace.Take(mostRows, state.Capacity);
        transposeSpace.Take(state.Capacity, mostRows);
        residualSpace.Take(1, mostRows);
    }

    public Span<double> Residual => residual.Row(0);

    /// <summary>JPJᵀ, until the update is applied.</summary>
    public Matrix Spread => gain.Spread;

    /// <summary>JP for one block's columns, until the update is applied.</summary>
    public Matrix CovarianceWith(StateBlock block) => gain.Whitened.ColumnRange(block.Offset, block.Dimension);

    public void Project(IMeasurementModel model)
    {
        (this.model, jacobian) = (model, jacobianSpace.Zeros(model.Dimension, Jacobians.Width(model.Blocks)));
        var jacobians = new Jacobians(model.Blocks, jacobian);
        residual = residualSpace.Zeros(1, model.Dimension);
        model.Evaluate(Residual, jacobians);
        gain.Begin(model.Dimension, 1);
        foreach (StateBlock block in model.Blocks)
        {
            (int start, int count) = model.RowsOf(block);
            Dense.AddProduct(gain.Whitened.RowRange(start, count), jacobians[block].RowRange(start, count), state.RowsOf(block));
        }

        foreach (StateBlock block in model.Blocks)
        {
            (int start, int count) = model.RowsOf(block);
            Matrix transposed = transposeSpace.Take(block.Dimension, count);
            Dense.Transpose(jacobians[block].RowRange(start, count), transposed);
            Dense.AddProduct(Spread.ColumnRange(start, count), CovarianceWith(block), transposed);
        }
    }

    /// <summary>Given u = S⁻¹r, takes from some rows the part of r that a block's error explains: J P Jᵀ u over its columns.</summary>
    public void TakeExplained(StateBlock block, ReadOnlySpan<double> weighted, Span<double> rows)
    {
        Span<double> delta = stackalloc double[block.Dimension];
        for (int i = 0; i < weighted.Length; i++)
        {
            Dense.AddScaled(delta, CovarianceWith(block).Row(i), -weighted[i]);
        }

        AddEffect(block, delta, rows);
    }

    /// <summary>After <see cref="Apply"/>: adds to some rows what a block's correction did to r.</summary>
    public void AddCorrected(StateBlock block, Span<double> rows) =>
        AddEffect(block, gain.Correction.Slice(block.Offset, block.Dimension), rows);

    /// <summary>Applies <see cref="Residual"/> as it now is. Only the noise's upper triangle is read. False if it is unusable.</summary>
    public bool Apply(Matrix noise)
    {
        Dense.Transpose(residual, gain.Carried);
        for (int i = 0; i < noise.Rows; i++)
        {
            Dense.AddScaled(Spread.Row(i)[i..], noise.Row(i)[i..], 1);
        }

        bool usable = gain.Factor(double.MaxValue).Accepted;
        if (usable)
        {
            gain.Apply();
        }

        return usable;
    }

    private void AddEffect(StateBlock block, ReadOnlySpan<double> delta, Span<double> rows)
    {
        Matrix own = new Jacobians(model!.Blocks, jacobian)[block];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] += Dense.Dot(own.Row(i), delta);
        }
    }
}

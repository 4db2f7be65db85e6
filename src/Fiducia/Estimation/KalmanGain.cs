using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// The linear algebra of one Kalman update, for a Jacobian J that has columns only for some blocks. One factorisation
/// turns [S | JP | carried] into [U | W | U⁻ᵀ carried], where S = JPJᵀ + noise · I = UᵀU and W = U⁻ᵀJP. The last carried
/// column is the residual r, which becomes e. Then δ = −Wᵀe and P ← P − WᵀW.
/// </summary>
internal sealed class KalmanGain(GaussianState state)
{
    private readonly Scratch systemSpace = new(), transposeSpace = new(), vectorSpace = new();
    private Matrix system, correction;

    /// <summary>S, and then U.</summary>
    public Matrix Spread => system.ColumnRange(0, system.Rows);

    /// <summary>JP, and then W.</summary>
    public Matrix Whitened => system.ColumnRange(system.Rows, state.Dimension);

    public Matrix Carried => system.ColumnRange(system.Rows + state.Dimension, system.Columns - system.Rows - state.Dimension);

    /// <summary>δ, once it is applied.</summary>
    public ReadOnlySpan<double> Correction => correction.Row(0);

    private Matrix Residual => system.ColumnRange(system.Columns - 1, 1);

    /// <summary>Starts an update, and returns the zeroed carried columns to be filled.</summary>
    public Matrix Begin(int rows, int carriedColumns)
    {
        system = systemSpace.Zeros(rows, rows + state.Dimension + carriedColumns);
        return Carried;
    }

    public Innovation Factor(ReadOnlySpan<StateBlock> blocks, Matrix jacobian, double noise, double gate)
    {
        BlockProducts.AddProduct(Whitened, jacobian, blocks, state.Covariance);
        Matrix transposed = transposeSpace.Take(jacobian.Columns, jacobian.Rows);
        Dense.Transpose(jacobian, transposed);
        int start = 0;
        foreach (StateBlock block in blocks)
        {
            Matrix columns = Whitened.ColumnRange(block.Offset, block.Dimension);
            Dense.AddProduct(Spread, columns, transposed.RowRange(start, block.Dimension));
            start += block.Dimension;
        }

        system.AddToDiagonal(noise);
        return Factor(gate);
    }

    /// <summary>Factors a system that the caller has filled.</summary>
    public Innovation Factor(double gate)
    {
        if (!Cholesky.TryFactor(system))
        {
            return Innovation.Unusable;
        }

        double distance = 0;
        for (int i = 0; i < system.Rows; i++)
        {
            distance += system[i, system.Columns - 1] * system[i, system.Columns - 1];
        }

        return double.IsFinite(distance)
            ? new Innovation(distance <= gate, distance, Cholesky.LogDeterminant(system))
            : Innovation.Unusable;
    }

    public void Apply()
    {
        correction = vectorSpace.Zeros(1, state.Capacity).ColumnRange(0, state.Dimension);
        Dense.AddTransposedProduct(correction, Residual, Whitened, -1);
        state.Correct(correction.Row(0));
        Dense.AddGram(state.Covariance, Whitened, -1);
    }
}

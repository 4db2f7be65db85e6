using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// An error-state extended Kalman filter. Work is done only on the rows and columns of the blocks that a model names,
/// and nothing is allocated once the largest model has been seen.
/// </summary>
internal sealed class ExtendedKalmanFilter(GaussianState state)
{
    private readonly Transition transition = new(state);
    private readonly KalmanGain gain = new(state);
    private readonly MeasurementCompressor compressor = new();
    private readonly Scratch jacobianSpace = new(), residualSpace = new();

    public GaussianState State { get; } = state;

    /// <summary>P ← F P Fᵀ + Q.</summary>
    public void Predict(IProcessModel process, double seconds) => transition.Predict(process, seconds);

    /// <summary>Applies a measurement, unless its squared Mahalanobis distance exceeds the gate.</summary>
    public Innovation Update(IMeasurementModel model, double gate = double.MaxValue) => Apply(Weigh(model, 1, gate));

    /// <summary>
    /// Applies a measurement that may have far more rows than unknowns, at the cost of the unknowns. False if it is unusable.
    /// </summary>
    public bool UpdateCompressed(IMeasurementModel model)
    {
        int width = Jacobians.Width(model.Blocks);
        Matrix linear = jacobianSpace.Zeros(model.Dimension, width + 1), residual = residualSpace.Zeros(1, model.Dimension);
        model.Evaluate(residual.Row(0), new Jacobians(model.Blocks, linear.ColumnRange(0, width)));
        Dense.Transpose(residual, linear.ColumnRange(width, 1));
        Matrix rows = compressor.Compress(linear);
        rows.ColumnRange(width, 1).CopyTo(gain.Begin(rows.Rows, 1));
        return Apply(gain.Factor(model.Blocks, rows.ColumnRange(0, width), 1, double.MaxValue)).Accepted;
    }

    /// <summary>Compares a measurement with the prediction, and changes nothing.</summary>
    public Innovation Test(IMeasurementModel model, double gate = double.MaxValue) => Weigh(model, 1, gate);

    /// <summary>
    /// Enforces r(x) = 0, as a measurement without noise. A trace of noise, 10⁻⁶ of the model's unit, keeps the
    /// covariance positive definite and lets a constraint be repeated.
    /// </summary>
    public Innovation Constrain(IMeasurementModel constraint) => Apply(Weigh(constraint, 1e-12, double.MaxValue));

    private Innovation Weigh(IMeasurementModel model, double noise, double gate)
    {
        ReadOnlySpan<StateBlock> blocks = model.Blocks;
        Matrix residual = residualSpace.Zeros(1, model.Dimension),
            jacobian = jacobianSpace.Zeros(model.Dimension, Jacobians.Width(blocks));
        model.Evaluate(residual.Row(0), new Jacobians(blocks, jacobian));
        Dense.Transpose(residual, gain.Begin(model.Dimension, 1));
        return gain.Factor(blocks, jacobian, noise, gate);
    }

    private Innovation Apply(Innovation innovation)
    {
        if (innovation.Accepted)
        {
            gain.Apply();
        }

        return innovation;
    }
}

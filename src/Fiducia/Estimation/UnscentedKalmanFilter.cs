using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// An unscented Kalman filter on manifolds. It asks no model for Jacobians: sigma points over the blocks that a model
/// names give a line and the variance that the line leaves out, and the linear algebra is then the extended filter's.
/// </summary>
internal sealed class UnscentedKalmanFilter(GaussianState state)
{
    private readonly ExtendedKalmanFilter linear = new(state);
    private readonly UnscentedProcess motion = new(state);
    private readonly UnscentedMeasurement measurement = new(state);
    private readonly Scratch savedSpace = new(), covarianceSpace = new(), gainSpace = new(), workSpace = new();

    public GaussianState State => linear.State;

    public void Predict(IProcessModel process, double seconds)
    {
        motion.Model = process;
        linear.Predict(motion, seconds);
    }

    /// <summary>Compares a measurement with the prediction, and changes nothing.</summary>
    public Innovation Test(IMeasurementModel model, double gate = double.MaxValue) =>
        measurement.TryFit(model) ? measurement.InOwnNoise(linear.Test(measurement, gate)) : Innovation.Unusable;

    /// <summary>
    /// Applies a measurement, unless its squared Mahalanobis distance exceeds the gate. Each refinement fits the line
    /// again over the posterior and repeats the update from the prior, which helps when the measurement is much the sharper.
    /// </summary>
    public Innovation Update(IMeasurementModel model, double gate = double.MaxValue, int refinements = 0)
    {
        if (!measurement.TryFit(model))
        {
            return Innovation.Unusable;
        }

        Span<double> prior = savedSpace.Take(1, State.StoredSize).Row(0);
        Matrix priorCovariance = covarianceSpace.Take(State.Dimension, State.Dimension);
        if (refinements > 0)
        {
            State.Save(prior);
            State.Covariance.CopyTo(priorCovariance);
        }

        Innovation innovation = measurement.InOwnNoise(linear.Update(measurement, gate));
        for (int i = 0; i < refinements && innovation.Accepted && measurement.TryFit(model); i++)
        {
            State.Restore(prior);
            priorCovariance.CopyTo(State.Covariance);
            linear.Update(measurement);
        }

        return innovation;
    }

    /// <summary>
    /// One backward step of Rauch, Tung and Striebel: turns the filtered state into the smoothed one, given the smoothed
    /// state <paramref name="seconds"/> later. The process must list all the state's blocks, in the state's order.
    /// </summary>
    public void Smooth(IProcessModel process, double seconds, ReadOnlySpan<double> later, Matrix laterCovariance)
    {
        if (!process.Blocks.SequenceEqual(State.Blocks))
        {
            throw new ArgumentException("The process must list all the state's blocks, in order.", nameof(process));
        }

        int n = State.Dimension;
        Matrix saved = savedSpace.Take(2, State.StoredSize), filtered = covarianceSpace.Take(n, n);
        Matrix work = workSpace.Zeros(2 * n + 2, n);
        Matrix change = work.RowRange(0, n), spread = work.RowRange(n, n), miss = work.RowRange(2 * n, 1);
        Matrix step = work.RowRange(2 * n + 1, 1);
        State.Save(saved.Row(0));
        State.Covariance.CopyTo(filtered);
        Predict(process, seconds);
        State.Save(saved.Row(1));
        State.Restore(later);
        State.DifferenceFrom(saved.Row(1), miss.Row(0));
        for (int i = 0; i < n; i++)
        {
            laterCovariance.Row(i).CopyTo(change.Row(i));
            Dense.AddScaled(change.Row(i), State.Covariance.Row(i), -1);
        }

        // Gᵀ = P⁻⁻¹ F P;  δ = G (later ⊟ predicted);  P ← P + G (P_later − P⁻) Gᵀ.
        Matrix gain = gainSpace.Zeros(n, n);
        if (Cholesky.TryFactor(State.Covariance))
        {
            Dense.AddTransposedProduct(gain, motion.Slope, filtered);
            Cholesky.Solve(State.Covariance, gain);
        }

        Dense.AddProduct(step, miss, gain);
        Dense.AddProduct(spread, change, gain);
        Dense.AddTransposedProduct(filtered, gain, spread);
        Dense.MirrorUpper(filtered);
        filtered.CopyTo(State.Covariance);
        State.Restore(saved.Row(0));
        State.Correct(step.Row(0));
    }
}

namespace Fiducia.Magnetometers;

/// <summary>
/// Finds where the sensors of a magnetometer array are, from what they read of each other's coils or of external ones.
/// </summary>
public static class ArrayLocator
{
    /// <summary>Locates the sensors, and then any external coils that have no pose.</summary>
    /// <param name="setup">The sensors and coils.</param>
    /// <param name="amplitudes">What was measured, in any order. It is read once; repeats are averaged.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="progress">Receives a rough share of the work done.</param>
    /// <param name="cancellation">Stops the work between two fits.</param>
    /// <exception cref="FiduciaException">The input is inconsistent, or determines no pose.</exception>
    public static ArraySolution Locate(
        ArraySetup setup,
        IEnumerable<FieldAmplitude> amplitudes,
        ArrayOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default) =>
        new ArrayFit(setup, amplitudes, options ?? new ArrayOptions(), progress, cancellation).ToSolution();
}

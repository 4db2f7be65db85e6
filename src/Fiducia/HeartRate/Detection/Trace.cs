namespace Fiducia.HeartRate.Detection;

/// <summary>The last five seconds of a signal at the working rate, indexed from its start. Earlier than the start it is zero.</summary>
internal sealed class Trace
{
    /// <summary>Every waveform is resampled to this rate, so that the detectors' windows are fixed numbers of samples.</summary>
    public const int Rate = 200;

    private const int Capacity = 1024;

    // Each sample is stored twice, so that any window is contiguous.
    private readonly double[] samples = new double[2 * Capacity];

    public double this[long index]
    {
        get => samples[index & (Capacity - 1)];
        set => samples[index & (Capacity - 1)] = samples[(index & (Capacity - 1)) + Capacity] = value;
    }

    public ReadOnlySpan<double> Window(long start, int length) => samples.AsSpan((int)(start & (Capacity - 1)), length);

    public ReadOnlySpan<double> Around(long centre, int reach) => Window(centre - reach, 2 * reach + 1);

    /// <summary>Where the parabola through an extremum and its neighbours turns, in samples.</summary>
    public double Vertex(long index)
    {
        double before = this[index - 1], after = this[index + 1], curvature = before - 2 * this[index] + after;
        return curvature == 0 ? index : index + Math.Clamp(0.5 * (before - after) / curvature, -0.5, 0.5);
    }
}

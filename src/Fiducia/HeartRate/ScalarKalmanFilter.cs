namespace Fiducia.HeartRate;

/// <summary>A random walk measured directly: x' = x + w with w ~ N(0, Q), and y = x + v with v ~ N(0, R).</summary>
internal struct ScalarKalmanFilter(double value, double variance)
{
    public double Value { get; private set; } = value;

    public double Variance { get; private set; } = variance;

    /// <summary>Predicts one step and takes in the measurement. Returns the innovation y − x.</summary>
    public double Step(double measurement, double processVariance, double measurementVariance)
    {
        double predicted = Variance + processVariance;
        double gain = predicted / (predicted + measurementVariance);
        double innovation = measurement - Value;
        Value += gain * innovation;
        Variance = (1 - gain) * predicted;
        return innovation;
    }
}

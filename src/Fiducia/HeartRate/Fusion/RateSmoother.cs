namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// Averages the rates of the last few seconds as a monitor does, by s ← s + K(r − s). The rates' errors pass through the same
/// filter: σ_s² ← (1 − K)²σ_s² + K²σ_r².
/// </summary>
internal sealed class RateSmoother(double longestGap)
{
    /// <summary>Only their ratio matters: the smoothed rate follows about the last five seconds.</summary>
    private const double ProcessVariance = 1, MeasurementVariance = 20;

    private ScalarKalmanFilter filter;
    private double last = double.NegativeInfinity, variance;

    public HeartRateSample Complete(double second, HeartRateStatus status, double? rate, double? deviation, ChannelRate[] channels)
    {
        if (rate is { } value && deviation is { } error)
        {
            Add(second, value, error);
        }

        return new()
        {
            Time = second,
            Status = status,
            Rate = rate,
            RateDeviation = deviation,
            SmoothedRate = rate is null ? null : filter.Value,
            SmoothedRateDeviation = rate is null ? null : Math.Sqrt(variance),
            Channels = channels,
        };
    }

    private void Add(double second, double rate, double deviation)
    {
        if (second - last > longestGap)
        {
            filter = new ScalarKalmanFilter(rate, MeasurementVariance);
        }
        else
        {
            filter.Step(rate, ProcessVariance * (second - last), MeasurementVariance);
        }

        // After an update P = K·R.
        double gain = filter.Variance / MeasurementVariance;
        (last, variance) = (second, (1 - gain) * (1 - gain) * variance + gain * gain * deviation * deviation);
    }
}

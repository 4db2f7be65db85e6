namespace Fiducia.HeartRate;

/// <summary>
/// Feeds an estimator with time-stamped rows of samples, whose stamps may jitter, drift and leave gaps. After a long gap it
/// starts a new estimator, and hands each to <paramref name="started"/> for its events.
/// </summary>
internal sealed class StampedRows(IReadOnlyList<HeartChannel> channels, double rate, Action<HeartRateEstimator> started)
{
    // In seconds. A row this near the next place on the even grid takes that place, so a beat is timed within as much.
    private const double Slack = 0.01;

    // A gap up to the first length repeats the row; up to the second it is missing data; after a longer one we start afresh.
    private const double LongestHold = 0.05, LongestGap = 5;

    private HeartRateEstimator? estimator;
    private double start;
    private long count;

    /// <summary>The seconds by which a beat may be reported late.</summary>
    public double Latency => estimator?.BeatLatency ?? 0;

    private double Next => start + count / rate;

    /// <summary>Adds one sample of each channel. Times must increase.</summary>
    public void Add(double time, ReadOnlySpan<double> row)
    {
        if (estimator is null || time - Next > LongestGap)
        {
            Finish();
            (estimator, start, count) = (new HeartRateEstimator(channels, new() { StartTime = time }), time, 0);
            started(estimator);
        }

        double slack = Math.Max(Slack, 0.6 / rate), gap = time - Next;
        while (gap > slack && time - Next > 0.5 / rate)
        {
            Push(gap <= LongestHold ? row : []);
        }

        if (gap >= -slack)
        {
            Push(row);
        }
    }

    public void Finish() => estimator?.Finish();

    private void Push(ReadOnlySpan<double> row)
    {
        for (int channel = 0; channel < channels.Count; channel++)
        {
            estimator!.Push(channel, [row.IsEmpty ? double.NaN : row[channel]]);
        }

        count++;
    }
}

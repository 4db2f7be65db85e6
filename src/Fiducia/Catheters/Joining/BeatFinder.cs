using Fiducia.HeartRate;

namespace Fiducia.Catheters;

/// <summary>Finds beats in time-stamped rows of waveform samples, whose stamps may jitter, drift and leave gaps.</summary>
internal sealed class BeatFinder(EcgSetup setup, Action<Heartbeat> found)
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

    private double Next => start + count / setup.Rate;

    /// <summary>Adds one sample of each channel. Times must increase.</summary>
    public void Add(double time, ReadOnlySpan<double> row)
    {
        if (estimator is null || time - Next > LongestGap)
        {
            Finish();
            (estimator, start, count) = (new HeartRateEstimator(setup.Channels, new() { StartTime = time }), time, 0);
            estimator.BeatFound += found;
        }

        double slack = Math.Max(Slack, 0.6 / setup.Rate), gap = time - Next;
        while (gap > slack && time - Next > 0.5 / setup.Rate)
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
        for (int channel = 0; channel < setup.Channels.Count; channel++)
        {
            estimator!.Push(channel, [row.IsEmpty ? double.NaN : row[channel]]);
        }

        count++;
    }
}

namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// A second's status and, if that is ok, its rate and the rate's standard deviation, a minute of the working clock.
/// </summary>
internal readonly record struct Reading(
    HeartRateStatus Status, double? Rate = null, double? Deviation = null, IReadOnlyList<double>? Weights = null);

/// <summary>Turns beats into a rate and a status for each whole second.</summary>
internal sealed class RateSampler
{
    private readonly ChannelTrack[] tracks;
    private readonly WorkingClock clock;
    private readonly LonePulse lonePulse;
    private readonly IntervalJudge judge;
    private readonly InnovationRates? innovations;
    private readonly RateSmoother smoother;
    private readonly List<JudgedInterval> intervals = [];
    private JudgedInterval? passed;
    private double lastRate = double.NegativeInfinity;

    public RateSampler(ChannelTrack[] tracks, HeartRateOptions options, WorkingClock clock)
    {
        (this.tracks, this.clock) = (tracks, clock);
        lonePulse = new LonePulse(tracks);
        judge = new IntervalJudge(tracks, clock.LongestInterval, lonePulse);
        innovations = options.Method == HeartRateMethod.Innovation ? new InnovationRates(tracks, options.Innovation, clock) : null;
        smoother = new RateSmoother(options.LongestInterval);
    }

    /// <summary>Takes the next fused beat. Returns the interval that it ends.</summary>
    public JudgedInterval? Add(SelectedBeat beat)
    {
        var interval = judge.Add(beat);
        if (interval is not null)
        {
            intervals.Add(interval);
        }

        return interval;
    }

    /// <summary>Seconds must come in order, each once all beats up to the longest interval after it are known.</summary>
    public HeartRateSample At(double second)
    {
        double time = clock.FromReal(second);
        for (; intervals.Count > 0 && intervals[0].End <= time; intervals.RemoveAt(0))
        {
            passed = intervals[0];
        }

        var reading = innovations is null ? lonePulse.Review(time, FromBeats(time)) : innovations.At(time) ?? WithoutBeats(time);
        lastRate = reading.Rate is null ? lastRate : time;
        var channels = new ChannelRate[tracks.Length];
        for (int i = 0; i < channels.Length; i++)
        {
            double delay = innovations is null ? tracks[i].Timing.Delay : 0;
            channels[i] = new ChannelRate
            {
                Rate = 60 * clock.Pace / tracks[i].OwnIntervalAt(time + delay, clock.LongestInterval)?.Length,
                Weight = reading.Weights?[i] ?? 0,
                Quality = tracks[i].ConditionAt(time).Quality,
            };
        }

        return smoother.Complete(second, reading.Status, reading.Rate * clock.Pace, reading.Deviation * clock.Pace, channels);
    }

    private Reading FromBeats(double time)
    {
        if (intervals is not [var interval, ..] || interval.Start > time || interval.Length > clock.LongestInterval)
        {
            return WithoutBeats(time);
        }

        if (interval.Status != HeartRateStatus.Ok)
        {
            return new(interval.Status);
        }

        double rate = 60 / interval.Length, own = rate * interval.RelativeDeviation;
        double variance = own * own + Straddle(passed, time - interval.Start)
            + Straddle(intervals.Count > 1 ? intervals[1] : null, interval.End - time);
        return new(HeartRateStatus.Ok, rate, Math.Sqrt(variance), interval.Weights);

        // Near a beat, the second may truly lie in the neighbouring interval. The logistic curve stands for the normal's tail.
        double Straddle(JudgedInterval? neighbour, double distance) => neighbour is null
            ? 0
            : Math.Pow(60 / neighbour.Length - rate, 2) / (1 + Math.Exp(1.7 * distance / interval.Shift));
    }

    private Reading WithoutBeats(double time) =>
        new(Silence.Explain(tracks, time, lastRate));
}

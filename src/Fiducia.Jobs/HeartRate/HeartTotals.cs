using Fiducia.HeartRate;

namespace Fiducia.Jobs.HeartRate;

/// <summary>A run of seconds without a rate, from its first to just after its last.</summary>
internal sealed record DroppedSpan(double Start, double End, HeartRateStatus Status);

/// <summary>What a channel contributed. The delay is null if the channel never found a rate of its own.</summary>
internal sealed record ChannelTotals(HeartChannel Channel, double? Weight, double Quality, double? Delay);

/// <summary>Totals of an estimator's results, in memory that does not grow.</summary>
internal sealed class HeartTotals
{
    public const int MostSpans = 2000;

    private readonly HeartChannel[] channels;
    private readonly HeartRateEstimator estimator;
    private readonly HeartRateOptions options;
    private readonly HeartRevisions revisions;
    private readonly long[] seconds = new long[Enum.GetValues<HeartRateStatus>().Length];
    private readonly (double Weight, double Quality, bool HadRate)[] sums;
    private double rateSum;
    private long secondsOutside;

    public HeartTotals(HeartChannel[] channels, HeartRateEstimator estimator, HeartRateOptions options)
    {
        (this.channels, this.estimator, this.options) = (channels, estimator, options);
        revisions = new HeartRevisions(estimator);
        sums = new (double, double, bool)[channels.Length];
        estimator.BeatFound += _ => Beats++;
        estimator.RateFound += Add;
    }

    public long Beats { get; private set; }

    public long Seconds => seconds.Sum();

    /// <summary>The first <see cref="MostSpans"/>.</summary>
    public List<DroppedSpan> Dropped { get; } = [];

    public double Reported => (double)SecondsOf(HeartRateStatus.Ok) / Seconds;

    public double? MeanRate => PerReportedSecond(rateSum);

    public double? LowestRate { get; private set; }

    public double? HighestRate { get; private set; }

    public IEnumerable<ChannelTotals> Channels => channels.Select((channel, i) => new ChannelTotals(
        channel, PerReportedSecond(sums[i].Weight), sums[i].Quality / Seconds, sums[i].HadRate ? estimator.DelayOf(i) : null));

    public long SecondsOf(HeartRateStatus status) => seconds[(int)status];

    public void Summarize(JobContext job)
    {
        if (Seconds == 0)
        {
            throw new FiduciaException($"{job.Input} has no samples, or lasts less than a second.");
        }

        job.Summarize(new
        {
            method = options.Method,
            duration_s = Seconds,
            beats = Beats,
            mean_bpm = MeanRate,
            lowest_bpm = LowestRate,
            highest_bpm = HighestRate,
            ok_s = SecondsOf(HeartRateStatus.Ok),
            artefact_s = SecondsOf(HeartRateStatus.Artefact),
            no_beats_s = SecondsOf(HeartRateStatus.NoBeats),
            no_signal_s = SecondsOf(HeartRateStatus.NoSignal),
            conflict_s = SecondsOf(HeartRateStatus.Conflict),
            too_fast_s = SecondsOf(HeartRateStatus.TooFast),
            outside_range_s = secondsOutside,
            provisional = revisions.Summary,
            beat_latency_s = estimator.BeatLatency,
            rate_latency_s = estimator.RateLatency,
            channels = Channels.Select(each => new
            {
                name = each.Channel.Name,
                kind = each.Channel.Kind,
                sample_rate_hz = each.Channel.SampleRate,
                weight = each.Weight,
                quality = each.Quality,
                delay_s = each.Delay,
            }),
        });
        Warn(job);
    }

    private void Warn(JobContext job)
    {
        if (secondsOutside > 0)
        {
            job.Warn($"For {secondsOutside} s the smoothed rate lies outside the range of {options.LowestRate:G4} to "
                + $"{options.HighestRate:G4} a minute. If the subject's heart can do that, widen --bpm-range.");
        }

        if (SecondsOf(HeartRateStatus.Conflict) is > 0 and var conflict)
        {
            job.Warn($"For {conflict} s clean channels disagree, so there is no rate. "
                + "Look at the waveforms where the status is conflict.");
        }

        if (SecondsOf(HeartRateStatus.TooFast) is > 0 and var tooFast)
        {
            job.Warn($"For {tooFast} s the waves repeat more than {options.HighestRate:G4} times a minute, too fast to count. "
                + "For a small animal, give its range, as in --bpm-range 300,800.");
        }
        else if (MeanRate is null)
        {
            job.Warn("No heart rate was found. Check the channels' kinds and sample rate; if their units are wrong, add --ignore-units.");
        }
    }

    private double? PerReportedSecond(double sum) => SecondsOf(HeartRateStatus.Ok) is > 0 and var count ? sum / count : null;

    private void Add(HeartRateSample sample)
    {
        seconds[(int)sample.Status]++;
        for (int i = 0; i < sums.Length; i++)
        {
            var part = sample.Channels[i];
            sums[i] = (sums[i].Weight + part.Weight, sums[i].Quality + part.Quality, sums[i].HadRate || part.Rate is not null);
        }

        if (sample is { Rate: { } rate, SmoothedRate: { } smoothed })
        {
            rateSum += rate;
            secondsOutside += smoothed < options.LowestRate || smoothed > options.HighestRate ? 1 : 0;
            (LowestRate, HighestRate) = (Math.Min(LowestRate ?? smoothed, smoothed), Math.Max(HighestRate ?? smoothed, smoothed));
        }
        else if (Dropped is [.., var last] && last.End == sample.Time && last.Status == sample.Status)
        {
            Dropped[^1] = last with { End = sample.Time + 1 };
        }
        else if (Dropped.Count < MostSpans)
        {
            Dropped.Add(new DroppedSpan(sample.Time, sample.Time + 1, sample.Status));
        }
    }
}

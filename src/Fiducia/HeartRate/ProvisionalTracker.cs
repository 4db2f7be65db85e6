using Fiducia.HeartRate.Detection;
using Fiducia.HeartRate.Fusion;

namespace Fiducia.HeartRate;

/// <summary>
/// Names beats as soon as their waves are seen, and a rate for each second before the next is over. It listens to the one
/// channel that was best a moment ago, and cannot wait for what follows a wave, so the fusion sometimes overrules it.
/// </summary>
internal sealed class ProvisionalTracker(
    ChannelTrack[] tracks, BeatFusion fusion, WorkingClock clock, Action<Heartbeat> beatFound, Action<HeartRateSample> rateFound)
{
    /// <summary>Real seconds that a second waits for the beat that ends its interval. A step and a sample may be added.</summary>
    private const double RateWait = 0.85;

    /// <summary>The quality by which a sharper or present channel is preferred.</summary>
    private const double SharperBonus = 0.3, Loyalty = 0.1;

    /// <summary>Evidence that a wave needs when it is due, and when it comes within 0.36 s of a beat, where T waves lie.</summary>
    private const double DueEvidence = 1, EarlyEvidence = 4, Early = 0.36;

    /// <summary>Under this quality a channel's prompt beats give no rate.</summary>
    private const double LeastQuality = 0.25;

    /// <summary>The share by which the interval under way differs from the last at least.</summary>
    private const double LeastChange = 0.01;

    private const int BeatsKept = 64;

    private readonly RateSmoother smoother = new(clock.LongestInterval / clock.Pace);
    private double nextSecond = Math.Ceiling(clock.ToReal(0)), jitter, offset, change;
    private int listened;

    /// <summary>The latest beats, in working time.</summary>
    public List<double> Beats { get; } = [];

    /// <summary>The status of the latest fused interval. Its doubts hold for the present too.</summary>
    public HeartRateStatus Verdict { get; set; }

    public void AdvanceTo(long step)
    {
        double now = step * Tick.StepSeconds;
        if (step % Tick.Steps == 0)
        {
            Choose(now);
        }

        for (int i = 0; i < tracks.Length; i++)
        {
            var glimpses = tracks[i].Source.Glimpses;
            while (glimpses.TryPeek(out var glimpse) && glimpse.Step <= step)
            {
                glimpses.Dequeue();
                if (i == listened)
                {
                    Consider(glimpse.Wave with { Time = glimpse.Wave.Time - tracks[i].Timing.Delay });
                }
            }
        }

        while (clock.FromReal(nextSecond + RateWait) <= now || (Beats.Count > 0 && Beats[^1] > clock.FromReal(nextSecond)))
        {
            Report(nextSecond++, now);
        }
    }

    private void Choose(double now)
    {
        (int Channel, double Merit) best = (listened, 0);
        for (int i = 0; i < tracks.Length; i++)
        {
            double quality = tracks[i].Latest.Quality * (tracks[i].LastWaveBefore(now) > now - clock.LongestInterval ? 1 : 0.1);
            double merit = quality
                * (1 + SharperBonus * (HeartChannelKind.Pleth - tracks[i].Channel.Kind) + (i == listened ? Loyalty : 0));
            best = merit > best.Merit ? (i, merit) : best;
        }

        listened = best.Channel;
    }

    private void Consider(Candidate wave)
    {
        double interval = wave.Time - (Beats.Count > 0 ? Beats[^1] : double.NegativeInfinity);
        bool early = interval < Math.Min(Early, 0.7 * fusion.PredictedInterval);
        if (wave.Time < 0 || interval < Physiology.ShortestInterval || wave.Evidence < (early ? EarlyEvidence : DueEvidence))
        {
            return;
        }

        bool counts = interval <= clock.LongestInterval;
        if (counts && Beats is [.., var first, var second])
        {
            double ratio = Math.Min(Math.Abs(Math.Log(interval / (second - first))), 1);
            change = double.Lerp(change, ratio * ratio, 0.1);
        }

        Beats.Add(wave.Time);
        Beats.RemoveRange(0, Math.Max(0, Beats.Count - BeatsKept));
        (jitter, offset) = (double.Hypot(wave.Jitter, wave.Offset - offset), wave.Offset);
        beatFound(new() { Time = clock.ToReal(wave.Time), Interval = counts ? interval / clock.Pace : null, IsProvisional = true });
    }

    private void Report(double second, double now)
    {
        var reading = Read(clock.FromReal(second), now);
        var channels = new ChannelRate[tracks.Length];
        for (int i = 0; i < channels.Length; i++)
        {
            bool used = i == listened && reading.Rate is not null;
            double? rate = used ? reading.Rate * clock.Pace : null;
            channels[i] = new() { Rate = rate, Weight = used ? 1 : 0, Quality = tracks[i].Latest.Quality };
        }

        var sample = smoother.Complete(second, reading.Status, reading.Rate * clock.Pace, reading.Deviation * clock.Pace, channels);
        rateFound(sample with { IsProvisional = true });
    }

    private Reading Read(double time, double now)
    {
        var track = tracks[listened];
        var condition = track.Latest;
        double elapsed = Beats.Count > 0 ? now - track.Timing.Delay - track.Source.GlimpseLag - Beats[^1] : double.PositiveInfinity;
        if (!Array.Exists(tracks, each => each.Latest.HasSignal))
        {
            return new(HeartRateStatus.NoSignal);
        }

        if (condition.IsTooFast || (condition.IsNoisy && condition.Quality < LeastQuality))
        {
            return new(condition.IsTooFast ? HeartRateStatus.TooFast : HeartRateStatus.Artefact);
        }

        if (Beats is not [.., var before, var last] || Math.Max(elapsed, last - before) > clock.LongestInterval)
        {
            return new(condition.IsNoisy || condition.IsUpset ? HeartRateStatus.Artefact : HeartRateStatus.NoBeats);
        }

        if (Verdict == HeartRateStatus.Conflict || (Verdict == HeartRateStatus.Artefact && track.IsPulseWave))
        {
            return new(Verdict);
        }

        // An interval still under way is taken to be like the last, and at least as long as it has lasted.
        bool open = last <= time;
        double length = open ? Math.Max(last - before, elapsed) : last - before, overdue = 1 - (last - before) / length;
        double variance = 2 * jitter * jitter / (length * length)
            + (open ? change + LeastChange * LeastChange + overdue * overdue : 0);
        return new(HeartRateStatus.Ok, 60 / length, 60 / length * Math.Sqrt(variance));
    }
}

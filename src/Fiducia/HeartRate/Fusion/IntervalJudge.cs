using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>Decides whether the interval between two fused beats gives a rate, and how well it is known.</summary>
internal sealed class IntervalJudge(ChannelTrack[] tracks, double longest, LonePulse lonePulse)
{
    /// <summary>An interval is given a rate when it is at least this probable.</summary>
    private const double LeastCertainty = 0.75;

    /// <summary>
    /// The evidence that an interval's two beats need together. Rhythm alone must not carry the rate through noise, and noise
    /// now and then makes two good waves, so it takes more to resume at a new rate than to go on.
    /// </summary>
    private const double LeastSupport = 3, SupportToResume = 10;

    /// <summary>Seconds by which two channels differ on a beat's time, once their delays are taken off.</summary>
    private const double HandoverJitter = 0.01;

    /// <summary>The share of an interval that is allowed for a miscount, in full once that has the given probability.</summary>
    private const double MiscountError = 0.25, LikelyMiscount = 0.08;

    /// <summary>
    /// A lone lead or a pulse cannot know of beats that it never shows, so it gives no rate over this probability of a miscount.
    /// </summary>
    private const double MostLoneMiscount = 0.2;

    /// <summary>Seconds by which a pulse's delay is unknown when no lead has shown it.</summary>
    private const double UnknownDelay = 0.15;

    private readonly CrossCheck crossCheck = new(tracks);
    private SelectedBeat? previous;
    private bool wasOk;

    /// <summary>The interval that a beat ends, or null for the first beat.</summary>
    public JudgedInterval? Add(SelectedBeat second)
    {
        var before = previous;
        previous = second;
        if (before is not { } first)
        {
            return null;
        }

        double[] weights = new double[tracks.Length];
        double support = 0, electrical = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            support += weights[i] = SupportFor(first, i) + SupportFor(second, i);
            electrical += tracks[i].IsPulseWave ? 0 : weights[i];
        }

        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] /= support;
        }

        double miscount = MiscountProbability(first, second);
        var timekeeper = tracks[second.Beat.TimedBy];
        bool restsOnPulses = electrical < LeastSupport, isUnchecked = tracks.Length == 1 || (restsOnPulses && timekeeper.IsPulseWave);
        var interval = new JudgedInterval
        {
            Start = first.Time,
            End = second.Time,
            Status = Judge(first, second, support, isUnchecked && miscount > MostLoneMiscount),
            Weights = weights,
            RelativeDeviation = RelativeDeviation(first, second, miscount),
            Shift = timekeeper.IsPulseWave && timekeeper.Timing.Agreement < 0.5 ? UnknownDelay : second.Beat.Wave.Jitter,
        };
        wasOk = interval.Status == HeartRateStatus.Ok;
        lonePulse.Review(interval, second.Beat, restsOnPulses);
        crossCheck.Review(interval, first.Beat, second.Beat);
        return interval;
    }

    /// <summary>
    /// The probability of a beat too many or too few. The smoother's own is too hopeful, since noise comes in bursts; this logistic
    /// curve was fitted to labelled recordings with electrode motion.
    /// </summary>
    private static double MiscountProbability(SelectedBeat first, SelectedBeat second)
    {
        double weaker = Math.Min(Math.Min(first.Beat.Evidence, second.Beat.Evidence), 8);
        double logOdds = 1 + 0.5 * Math.Log(Math.Max(1 - second.Certainty, 1e-4)) - 0.45 * weaker
            + Math.Min(Math.Abs(Math.Log(second.Stretch)), 0.7);
        return 1 / (1 + Math.Exp(-logOdds));
    }

    /// <summary>
    /// σ² = (σ₁² + σ₂² + Δ²) / RR² + m², for beats timed within σ₁ and σ₂. Δ is how differently their peaks lie within their
    /// complexes, and m allows for a miscount as soon as that is too likely for a 95 % interval to ignore.
    /// </summary>
    private static double RelativeDeviation(SelectedBeat first, SelectedBeat second, double miscount)
    {
        var (a, b) = (first.Beat.Wave, second.Beat.Wave);
        double unlike = Math.Abs(a.Offset - b.Offset) + (first.Beat.TimedBy == second.Beat.TimedBy ? 0 : HandoverJitter);
        double length = second.Time - first.Time, allowance = MiscountError * Math.Pow(Math.Min(1, miscount / LikelyMiscount), 2);
        return Math.Sqrt((a.Jitter * a.Jitter + b.Jitter * b.Jitter + unlike * unlike) / (length * length) + allowance * allowance);
    }

    /// <summary>A known QRS shape shows through noise, but motion makes perfect pulses: these vouch only among good ones.</summary>
    private double SupportFor(SelectedBeat beat, int channel)
    {
        bool vouches = !tracks[channel].IsPulseWave
            || tracks[channel].ConditionAt(beat.Time) is not { IsNoisy: true, Quality: < 0.25 };
        return vouches ? Math.Max(beat.Beat.Support![channel], 0) : 0;
    }

    private HeartRateStatus Judge(SelectedBeat first, SelectedBeat second, double support, bool mayBeMiscounted)
    {
        if (second.Time - first.Time > longest)
        {
            return HeartRateStatus.NoBeats;
        }

        for (double moment = first.Time; moment < second.Time + Tick.Seconds; moment += Tick.Seconds)
        {
            if (!Silence.AnySignalAt(tracks, Math.Min(moment, second.Time)))
            {
                return HeartRateStatus.NoSignal;
            }
        }

        if (tracks[second.Beat.TimedBy].IsTooFastAt(second.Time))
        {
            return HeartRateStatus.TooFast;
        }

        if (second.LeavesRoom && Silence.EcgIsObscuredAt(tracks, (first.Time + second.Time) / 2))
        {
            // A missing pulse does not prove a pause: an early beat may have ejected too little to show.
            return HeartRateStatus.Artefact;
        }

        double needed = second.OnTime || wasOk ? LeastSupport : SupportToResume;
        bool probable = second.Certainty >= LeastCertainty && !mayBeMiscounted;
        return probable && support >= needed ? HeartRateStatus.Ok : HeartRateStatus.Artefact;
    }
}

namespace Fiducia.HeartRate.Fusion;

/// <summary>What a pulse wave says of the interval that a beat ends.</summary>
internal enum Testimony
{
    /// <summary>It is noisy, or its pulses have not been following the beats.</summary>
    None,

    Answers,

    /// <summary>It has no pulse for this beat.</summary>
    Misses,

    /// <summary>It used to answer the beats, and now is still or keeps another rate.</summary>
    Disputes,

    /// <summary>It has a full pulse that no beat explains.</summary>
    ShowsMore,
}

/// <summary>
/// Hears one pulse wave on the leads' beats. It is trustworthy while it is clean and tied to them: nearly every pulse follows a
/// beat. A wave that never was, such as a runner's steps, has no say.
/// </summary>
internal sealed class PulseWitness(ChannelTrack track)
{
    /// <summary>The tie follows about twenty pulses.</summary>
    private const double Fading = 0.95;

    /// <summary>The share of its pulses that must follow a beat, and of the beats that it must answer to dispute them.</summary>
    private const double LeastTie = 0.75, LeastAgreement = 0.8;

    /// <summary>Seconds from either beat within which a pulse is that beat's, or its dicrotic wave.</summary>
    private const double Margin = 0.3;

    /// <summary>Two steady rhythms whose intervals are further apart than this ratio are different rates.</summary>
    private const double OtherRate = 1.3;

    /// <summary>
    /// Seconds after which a dispute is put down to the sensor: a cuff on the same arm deflates within the first, and an arterial
    /// line is sampled or zeroed within the second.
    /// </summary>
    private readonly double patience = track.Channel.Kind == HeartChannelKind.Pleth ? 30 : 120;

    private double followed, pulses, lastTrusted = double.NegativeInfinity;
    private bool answeredLast;

    public Testimony Hear(JudgedInterval interval, ChannelTrack firstTimer, ChannelTrack secondTimer)
    {
        var condition = track.ConditionAt(interval.End);
        var between = track.WavesBetween(interval.Start + Margin, interval.End - Margin);
        bool tied = followed > LeastTie * pulses, answers = track.CandidateFor(interval.End)?.Evidence > 0;
        bool trusted = condition.IsClean && interval.End - lastTrusted < patience;
        var testimony = trusted && KeepsAnotherRate(interval, secondTimer) ? Testimony.Disputes
            : trusted && tied && answers && answeredLast && HasAFullPulse(between) ? Testimony.ShowsMore
            : answers ? (tied ? Testimony.Answers : Testimony.None)
            : trusted && track.WavesBetween(interval.Start + Margin / 2, interval.End + Margin / 2).IsEmpty ? Testimony.Disputes
            : tied && condition is { HasSignal: true, IsNoisy: false } ? Testimony.Misses
            : Testimony.None;
        if (!firstTimer.IsPulseWave && !secondTimer.IsPulseWave && interval.Status == HeartRateStatus.Ok)
        {
            int count = between.Length + (answers ? 1 : 0);
            double fading = Math.Pow(Fading, count);
            (followed, pulses) = (fading * followed + (answers ? 1 : 0), fading * pulses + count);
        }

        lastTrusted = testimony == Testimony.Answers && track.Timing.Agreement > LeastAgreement ? interval.End : lastTrusted;
        answeredLast = answers;
        return testimony;
    }

    private bool KeepsAnotherRate(JudgedInterval interval, ChannelTrack lead) =>
        !lead.IsPulseWave && track.IsSteadyAt(interval.End)
        && track.WavesBetween(double.NegativeInfinity, interval.End) is [.., var before, _, var last]
        && Math.Abs(Math.Log((last - before) / 2 / interval.Length)) > Math.Log(OtherRate) && lead.IsSteadyAt(interval.End);

    private bool HasAFullPulse(ReadOnlySpan<double> waves)
    {
        foreach (double wave in waves)
        {
            if (track.IsSteadyAt(wave - track.Timing.Delay) && track.IsFullPulse(wave))
            {
                return true;
            }
        }

        return false;
    }
}

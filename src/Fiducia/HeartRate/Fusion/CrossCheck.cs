namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// Marks the intervals on which trustworthy channels disagree. One pulse may be missing, as after an early beat. It is a conflict
/// when the pulse stops under a running ECG, when it keeps another rate, when a pulse comes with no complex, and when a slight
/// wave has no answer on another channel.
/// </summary>
internal sealed class CrossCheck(ChannelTrack[] tracks)
{
    /// <summary>Beats and seconds from which a disagreement has lasted. A couplet is shorter.</summary>
    private const int LastingBeats = 3;
    private const double LastingSeconds = 2.5;

    /// <summary>
    /// Seconds. Two unanswered slight waves within them put all waves in doubt, since one on a T wave looks bulky.
    /// </summary>
    private const double RecurringDoubt = 3;

    private readonly PulseWitness[] witnesses = [.. tracks.Where(track => track.IsPulseWave).Select(track => new PulseWitness(track))];
    private readonly List<JudgedInterval> disputed = [];
    private int beatsDisputed;
    private double disputedSince, lastDoubt = double.NegativeInfinity, doubtBefore = double.NegativeInfinity;

    public void Review(JudgedInterval interval, Hypothesis first, Hypothesis second)
    {
        var lead = tracks[second.TimedBy];
        bool answered = lead.IsPulseWave, disputes = false, denied = false, stray = false;
        foreach (var witness in witnesses)
        {
            var testimony = witness.Hear(interval, tracks[first.TimedBy], lead);
            answered |= testimony == Testimony.Answers;
            disputes |= testimony == Testimony.Disputes;
            denied |= testimony is Testimony.Disputes or Testimony.Misses;
            stray |= testimony == Testimony.ShowsMore;
        }

        if (IsNoEscapeBeat(second.Time) || (second.Wave.IsSlight && !answered && IsUnconfirmed(second.Time, denied)))
        {
            (doubtBefore, lastDoubt) = (lastDoubt, interval.End);
        }

        if (stray || lastDoubt >= interval.Start || interval.End - doubtBefore < RecurringDoubt)
        {
            Mark(interval);
        }

        FollowDispute(interval, disputes && !answered);
    }

    private static void Mark(JudgedInterval interval) =>
        interval.Status = interval.Status == HeartRateStatus.Ok ? HeartRateStatus.Conflict : interval.Status;

    /// <summary>A lead that shows block has no bulky complex here.</summary>
    private bool IsNoEscapeBeat(double time)
    {
        foreach (var lead in tracks)
        {
            if (lead.ConditionAt(time).IsBlocked && lead.CandidateFor(time) is not { IsSlight: false })
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>No lead shows a slight wave in full, and a pulse or a clean lead denies it.</summary>
    private bool IsUnconfirmed(double time, bool denied)
    {
        foreach (var lead in tracks.Where(track => !track.IsPulseWave))
        {
            var wave = lead.CandidateFor(time);
            if (wave is { Evidence: > 0, IsSlight: false })
            {
                return false;
            }

            denied |= wave is null && lead.ConditionAt(time).IsClean && lead.IsBeatingAround(time);
        }

        return denied;
    }

    /// <summary>A dispute that lasts is marked from its first interval to the one that ends it.</summary>
    private void FollowDispute(JudgedInterval interval, bool disputes)
    {
        disputedSince = beatsDisputed == 0 ? interval.Start : disputedSince;
        beatsDisputed += disputes ? 1 : 0;
        disputed.Add(interval);
        bool lasting = beatsDisputed >= LastingBeats && (disputes ? interval.End : interval.Start) - disputedSince >= LastingSeconds;
        if (lasting)
        {
            disputed.ForEach(Mark);
        }

        if (lasting || !disputes)
        {
            disputed.Clear();
        }

        beatsDisputed = disputes ? beatsDisputed : 0;
    }
}

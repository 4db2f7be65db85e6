using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// Fuses the channels' candidates into beats. With each channel's delay taken off, their evidence adds; a clean channel that
/// shows nothing counts against a beat, and a noisy or flat one abstains. The rhythm settles what the channels leave open.
/// </summary>
internal sealed class BeatFusion
{
    /// <summary>Seconds beyond the longest delay within which a channel's candidate may still belong to a beat.</summary>
    private const double MatchingMargin = 0.15;

    private const double SureEvidence = 4;

    /// <summary>Channels tend to lose a beat together, so objections after the strongest count only this much.</summary>
    private const double FurtherObjection = 0.3;

    /// <summary>Evidence with which a channel shows a beat clearly enough to time it.</summary>
    private const double TimingEvidence = 2;

    /// <summary>Seconds without a rhythm over which a channel loses its say against a steady pulse.</summary>
    private const double SilenceToDoubt = 4, SilenceToIgnore = 7;

    private readonly ChannelTrack[] tracks;
    private readonly int[] sharpestFirst;
    private readonly BeatSelector selector;
    private readonly Candidate?[] matches;
    private readonly double wait;

    public BeatFusion(ChannelTrack[] tracks, Action<SelectedBeat> accept)
    {
        this.tracks = tracks;
        sharpestFirst = [.. Enumerable.Range(0, tracks.Length).OrderBy(i => tracks[i].Channel.Kind)];
        matches = new Candidate?[tracks.Length];
        wait = tracks.Max(track => track.Timing.Longest) + MatchingMargin;
        selector = new BeatSelector(beat =>
        {
            LearnDelays(beat.Beat);
            accept(beat);
        });
    }

    /// <summary>Seconds by which decided beats trail the tracks.</summary>
    public double Lag => wait + BeatSelector.Lag;

    public double PredictedInterval => selector.Rhythm.PredictedInterval;

    public void AdvanceTo(double now)
    {
        for (int channel = 0; channel < tracks.Length; channel++)
        {
            while (tracks[channel].TryPropose(now - wait, out var candidate))
            {
                Weigh(channel, candidate);
            }
        }

        selector.AdvanceTo(now - wait);
    }

    private void Weigh(int proposer, Candidate candidate)
    {
        for (int channel = 0; channel < tracks.Length; channel++)
        {
            matches[channel] = channel == proposer ? candidate : tracks[channel].CandidateFor(candidate.Time);
        }

        if (Timekeeper() != proposer)
        {
            // That channel proposes the same beat with a better time.
            return;
        }

        bool steadyPulse = tracks[proposer].IsPulseWave && tracks[proposer].IsSteadyAt(candidate.Time);
        if (tracks[proposer].IsPulseWave && IsRuledOut(tracks[proposer], candidate.Time))
        {
            return;
        }

        double[] support = new double[tracks.Length];
        double favour = 0, objection = 0, sharperQuality = 0;
        foreach (int channel in sharpestFirst)
        {
            var track = tracks[channel];
            double quality = track.ConditionAt(candidate.Time).Quality * Say(track, candidate.Time, steadyPulse);
            double miss = track.Source.MissEvidence * quality;
            double evidence = Trust(track, sharperQuality) * Math.Max(matches[channel]?.Evidence ?? miss, miss);
            if (channel == proposer)
            {
                // A channel's doubt of its own proposal counts in full, however little the channel is trusted.
                evidence = Math.Min(evidence, candidate.Evidence);
            }

            support[channel] = evidence;
            favour += Math.Max(evidence, 0);
            objection = Math.Min(objection, evidence) + FurtherObjection * Math.Max(objection, Math.Min(evidence, 0));
            sharperQuality = Math.Max(sharperQuality, quality);
        }

        selector.Add(new Hypothesis(candidate, favour + objection, proposer, support));
    }

    /// <summary>
    /// A pulse needs a complex. A clean lead that shows none rules it out if it beats on, or may have shown it earlier.
    /// </summary>
    private bool IsRuledOut(ChannelTrack pulse, double time)
    {
        bool ruledOut = false;
        for (int channel = 0; channel < tracks.Length; channel++)
        {
            var lead = tracks[channel];
            if (lead.Source is EcgDetector && matches[channel] is not null)
            {
                return false;
            }

            ruledOut |= lead.Source is EcgDetector && lead.ConditionAt(time).IsClean
                && (lead.IsBeatingAround(time) || pulse.Timing.IsPlausible(time + pulse.Timing.Delay - lead.LastWaveBefore(time)));
        }

        return ruledOut;
    }

    /// <summary>
    /// A steady pulse is evidence of life, whatever a channel says that has been jolted or has long shown no rhythm.
    /// </summary>
    private static double Say(ChannelTrack track, double time, bool steadyPulse) =>
        !steadyPulse ? 1
        : track.ConditionAt(time).IsUpset && !track.IsBeatingAround(time) ? 0
        : Math.Clamp((SilenceToIgnore - track.SilenceAt(time)) / (SilenceToIgnore - SilenceToDoubt), 0, 1);

    /// <summary>Beside a clean, sharper channel, a pulse wave counts only as far as it has lately agreed with the beats.</summary>
    private static double Trust(ChannelTrack track, double sharperQuality) =>
        track.Channel is { Kind: HeartChannelKind.Ecg, SampleRate: not null }
            ? 1
            : double.Lerp(1, track.Timing.Agreement * track.Timing.Agreement, Math.Min(1, 2 * sharperQuality));

    /// <summary>The sharpest channel that shows the beat about as clearly as any.</summary>
    private int Timekeeper()
    {
        double strongest = double.NegativeInfinity;
        foreach (var match in matches)
        {
            strongest = Math.Max(strongest, match?.Evidence ?? strongest);
        }

        double enough = Math.Min(strongest - 1, TimingEvidence);
        int rank = 0;
        while (!(matches[sharpestFirst[rank]]?.Evidence >= enough))
        {
            rank++;
        }

        return sharpestFirst[rank];
    }

    private void LearnDelays(Hypothesis beat)
    {
        if (beat.Support![beat.TimedBy] < SureEvidence || !tracks[beat.TimedBy].IsBeatingAround(beat.Time))
        {
            return;
        }

        for (int rank = Array.IndexOf(sharpestFirst, beat.TimedBy) + 1; rank < tracks.Length; rank++)
        {
            tracks[sharpestFirst[rank]].LearnDelay(beat.Time);
        }
    }
}

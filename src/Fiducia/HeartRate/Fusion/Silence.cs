using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// Says why a moment has no beats. That the heart has stopped is a claim, and needs a witness: a channel that showed the last
/// beats and then fell flat, with no jolt that may have taken it off the patient.
/// </summary>
internal static class Silence
{
    /// <summary>Seconds before the last known rate until which a witness must have shown beats.</summary>
    private const double WitnessLapse = 4;

    /// <summary>Seconds at the start in which no channel can be judged yet.</summary>
    private const double Opening = 1;

    public static HeartRateStatus Explain(ChannelTrack[] tracks, double time, double lastRate)
    {
        if (!AnySignalAt(tracks, time))
        {
            return HeartRateStatus.NoSignal;
        }

        bool anyLead = false, anyDisturbed = false, anyBeating = false, anyTooFast = false, leadWitness = false, pulseWitness = false;
        foreach (var track in tracks)
        {
            var condition = track.ConditionAt(time);
            bool beating = track.OwnIntervalAt(time + track.Timing.Delay, WitnessLapse) is not null;
            bool witness = !beating && IsQuiet(condition) && track.LastWaveBefore(time) > lastRate - WitnessLapse
                && (!track.IsPulseWave || (IsQuiet(track.ConditionAt(time - 1)) && IsQuiet(track.ConditionAt(time + 1))));
            anyLead |= condition.HasSignal && !track.IsPulseWave;
            anyDisturbed |= condition.IsNoisy || condition.IsUpset || condition.IsRestless;
            anyBeating |= beating && track.ConditionAt(time).IsClean;
            anyTooFast |= track.IsTooFastAt(time);
            (leadWitness, pulseWitness) = (leadWitness || (witness && !track.IsPulseWave), pulseWitness || witness);
        }

        // A pulse also stops under a cuff or a closed tap, so it is a witness only where there is no lead to ask.
        bool witnessed = anyLead ? leadWitness : pulseWitness;
        return anyTooFast && !witnessed ? HeartRateStatus.TooFast
            : anyBeating ? (witnessed ? HeartRateStatus.Conflict : HeartRateStatus.Artefact)
            : witnessed || !anyDisturbed || time < Opening ? HeartRateStatus.NoBeats
            : HeartRateStatus.Artefact;
    }

    public static bool AnySignalAt(ChannelTrack[] tracks, double time)
    {
        foreach (var track in tracks)
        {
            if (track.ConditionAt(time).HasSignal)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsQuiet(Condition condition) =>
        condition is { IsNoisy: false, IsUpset: false, IsRestless: false, IsTooFast: false, Quality: > 0 };

    /// <summary>Some lead is disturbed, and none would show a beat.</summary>
    public static bool EcgIsObscuredAt(ChannelTrack[] tracks, double time)
    {
        var leads = tracks.Where(track => track.Channel.Kind == HeartChannelKind.Ecg).Select(track => track.ConditionAt(time)).ToList();
        return leads.Exists(each => each.IsNoisy) && !leads.Exists(each => each is { IsNoisy: false, Quality: > 0 });
    }
}

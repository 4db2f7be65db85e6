using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Starts the field from nothing. It does so again, as a last resort, when for some seconds no catheter has fitted the field
/// although their impedances follow their sensors: new patches, say, or a shift while nothing was being tracked.
/// </summary>
internal sealed class FieldStarter(JointState state, CatheterTrack[] tracks)
{
    // Seconds of usable samples that a regression needs at least, and after which an unready one begins anew.
    private const double ShortestSpell = 1, LongestRetry = 20;

    // In mm: the first guess of the heartbeat's wave. A lone sensor hardly tells it from motion, so there it starts small.
    private const double BeatSwing = 1.5, LoneBeatSwing = 0.5;

    private readonly FieldBootstrap bootstrap = new(state.Graph);
    private double fedFor, troubleSince = double.NaN;

    /// <summary>
    /// Whether one regression has found a field where the learned one fits nothing. The end of a spell of garbage can look like
    /// that, so a second regression on later samples must find one too.
    /// </summary>
    public bool IsGivingUp { get; private set; }

    /// <summary>Takes a sample that the tracks have loaded. True when it has just started the field.</summary>
    public bool Observe(ReadOnlySpan<double> ohms, double seconds)
    {
        bool again = state.Field.IsScaled;
        if (Array.Exists(tracks, static track => track.IsSound))
        {
            (IsGivingUp, troubleSince) = (false, double.NaN);
            Clear();
            return false;
        }

        if (!Feed(ohms))
        {
            return false;
        }

        (troubleSince, fedFor) = (double.IsNaN(troubleSince) ? state.Time : troubleSince, fedFor + Math.Min(seconds, 0.2));
        bool ready = state.ClocksAgree && fedFor >= (again ? 2 : 1) * ShortestSpell && bootstrap.IsReady(state.Channels);
        bool starts = ready && (!again || IsGivingUp);
        if (starts)
        {
            Start(again);
        }

        if (ready || (again && fedFor > LongestRetry))
        {
            IsGivingUp = ready && !starts;
            Clear();
        }

        return starts;
    }

    /// <summary>Leaves any level and gradient open in the combinations of the fields that these drives do not measure.</summary>
    public void OpenUnknownDrives(uint known)
    {
        // In mm. A field's level is a few hundred.
        const double AnyLevel = 3000;
        VectorBlock[] weights = state.Field.Weights;
        Channels channels = state.MapChannels;
        channels.Select(known);
        for (int f = 0; !channels.AreTheFields && f < weights.Length; f++)
        {
            for (int g = 0; g < weights.Length; g++)
            {
                double unknown = f == g ? 1 : 0;
                for (int c = 0; c < channels.Count; c++)
                {
                    ReadOnlySpan<double> shares = channels.FromFields(c);
                    unknown -= shares[f] * shares[g] / Dense.Dot(shares, shares);
                }

                state.Slow[weights[f], weights[g]][0, 0] += AnyLevel * AnyLevel * unknown;
                state.Slow[weights[f], weights[g]].Slice(1, 1, 3, 3).AddToDiagonal(
                    SolidHarmonics.Radius * SolidHarmonics.Radius * unknown);
            }
        }
    }

    // An electrode's place by the sensors alone: on the axis if the roll is unknown, and uncertain by a breath and a bend.
    private static (Vec3 Place, double Variance) RoughPlace(CatheterTrack track, int electrode)
    {
        const double BreathVariance = 2, BendVariancePerReach = 0.06;
        Vec3 rest = track.Body.Rest[electrode], known = rest;
        if (track.Sensors is [{ Model: { Dimension: 5, Mount: var mount } }])
        {
            known = mount * ((mount.Inverse() * rest) with { X = 0, Y = 0 });
        }

        double bend = track.Body.Bends(electrode) ? BendVariancePerReach * rest.LengthSquared : 0;
        return (track.Body.Pose.Value * known, BreathVariance + (rest - known).LengthSquared + bend);
    }

    private bool Feed(ReadOnlySpan<double> ohms)
    {
        int drives = state.Graph.Drives.Count;
        bool fed = false;
        foreach (CatheterTrack track in tracks)
        {
            for (int e = 0; track.State != TrackState.Absent && track.IsAnchored && e < track.Body.Rest.Length; e++)
            {
                if (track.Screen.Quiet[e] && !track.Screen.IsStray(e))
                {
                    (Vec3 place, double variance) = RoughPlace(track, e);
                    bootstrap.Add(place, variance, ohms.Slice((track.FirstElectrode + e) * drives, drives));
                    fed = true;
                }
            }
        }

        return fed;
    }

    private void Clear()
    {
        bootstrap.Clear();
        fedFor = 0;
    }

    private void Start(bool again)
    {
        if (again)
        {
            state.Log.AddShift(troubleSince);
        }

        ImpedanceField field = state.Field;
        bootstrap.Start(field, state.Channels);
        field.ForgetWeights(state.Slow);
        OpenUnknownDrives(state.Channels.Drives);
        field.ForgetTravel(state.Slow);
        field.Detail.Clear(state.Slow);
        state.Drift.Restart(state.Slow);
        Array.ForEach(state.Bodies, body => body.Flaws.Forget(field));
        Array.ForEach(state.Bodies, body => state.Slow.Reset(body.MapBend, body.Modes.Sigmas));
        state.Rhythms[0].Forget();
        state.Rhythms[1].Forget(tracks.Count(track => track.IsAnchored) > 1 ? BeatSwing : LoneBeatSwing);
        state.Waves.Restart();
        state.MapWaves.Restart();
        state.Blood.Clear();
        state.Visits.Clear();
        Array.ForEach(tracks, static track => track.Unlock());
    }
}

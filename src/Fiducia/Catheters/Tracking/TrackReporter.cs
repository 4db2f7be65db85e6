using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>Turns a track into its electrodes' estimates: gives each a status, and withholds those that are too uncertain.</summary>
internal sealed class TrackReporter(CatheterTrack track, double maxUncertainty)
{
    /// <summary>In mm: an expected error of more than an electrode's own size makes a position approximate.</summary>
    public const double ApproximateFrom = 2;

    // An electrode regains its status only well inside the limit, so that it does not flicker.
    private const double ReturnShare = 0.8;

    /// <summary>Replaces the last step's estimates, for the body as last placed. The further covariances may be empty.</summary>
    public void Report(Span<ElectrodeEstimate> estimates, ReadOnlySpan<Mat3> further, bool fieldIsKnown, double clockVariance)
    {
        if (track.State == TrackState.Absent)
        {
            estimates.Fill(new ElectrodeEstimate(
                track.Screen.IsConnected && !fieldIsKnown ? ElectrodeStatus.Learning : ElectrodeStatus.Lost));
            return;
        }

        bool anchored = track.IsAnchored, tracking = track.State == TrackState.Tracking && track.Covariances.HasKeyframe;

        // A sensor whose clock errs by δτ puts the catheter where it was δτ earlier.
        Vec3 velocity = track.Body.Velocity.Vector;
        Mat3 shared = (anchored ? clockVariance : 0) * Mat3.Outer(velocity, velocity) + 1e-6 * Mat3.Identity;
        for (int e = 0; e < estimates.Length; e++)
        {
            Mat3 apparent = track.Covariances.Of(e) + (further.IsEmpty ? default : further[e]) + shared;
            (Vec3 place, Mat3 covariance) = track.Wall.Correct(e, track.Body.Positions[e], apparent);
            ElectrodeEstimate last = estimates[e];
            bool shown = (tracking || (anchored && !track.Body.Bends(e)))
                && IsWithin(covariance, maxUncertainty, last.Position is not null);
            ElectrodeStatus status = !shown ? (track.IsLocked || !fieldIsKnown ? ElectrodeStatus.Learning : ElectrodeStatus.Lost)
                : !IsWithin(covariance, ApproximateFrom, last.Status != ElectrodeStatus.Approximate) ? ElectrodeStatus.Approximate
                : track.Screen.Usable[e] ? ElectrodeStatus.Ok : ElectrodeStatus.Inferred;
            estimates[e] = shown ? new ElectrodeEstimate(status, place, covariance) : new ElectrodeEstimate(status);
        }
    }

    private static bool IsWithin(in Mat3 covariance, double limit, bool wasWithin) =>
        Math.Sqrt(covariance.Trace) < (wasWithin ? 1 : ReturnShare) * limit;
}

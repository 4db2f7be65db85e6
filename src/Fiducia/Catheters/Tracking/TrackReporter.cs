using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>Turns a track into its electrodes' estimates, and withholds those that are too uncertain.</summary>
internal sealed class TrackReporter(CatheterTrack track, double maxUncertainty)
{
    // The filter averages the varying model error over time as if it were white. This share of it stays.
    private const double LastingError = 0.3;

    // A withheld electrode comes back only well inside the limit, so that it does not flicker.
    private const double ReturnShare = 0.8;

    private readonly Mat3[] covariances = new Mat3[track.Body.Rest.Length];

    /// <summary>Replaces the last step's estimates.</summary>
    public void Report(Span<ElectrodeEstimate> estimates, bool fieldIsKnown)
    {
        if (!track.IsPlaced)
        {
            estimates.Fill(new ElectrodeEstimate(track.IsConnected && !fieldIsKnown ? ElectrodeStatus.Learning : ElectrodeStatus.Lost));
            return;
        }

        track.Covariances.CopyTo(covariances);
        bool anchored = track.IsAnchored, learning = track.IsLocked ? !track.IsSettled || track.Covariances.FieldVariance > 1 : !fieldIsKnown;
        for (int e = 0; e < estimates.Length; e++)
        {
            bool bySensor = anchored && !track.Body.Bends(e);
            Mat3 covariance = covariances[e] + (track.IsLocked && !bySensor ? LastingError * track.Error.Varying : 1e-6) * Mat3.Identity;
            double limit = estimates[e].Position is null ? ReturnShare * maxUncertainty : maxUncertainty;
            estimates[e] = covariance.Trace < limit * limit && (track.IsSettled || bySensor)
                ? new ElectrodeEstimate(track.Screen.Usable[e] ? ElectrodeStatus.Ok : ElectrodeStatus.Inferred, track.Body.Positions[e], covariance)
                : new ElectrodeEstimate(learning ? ElectrodeStatus.Learning : ElectrodeStatus.Lost);
        }
    }
}

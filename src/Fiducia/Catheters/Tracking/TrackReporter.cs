using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>Turns a track into its electrodes' estimates, and withholds those that are too uncertain.</summary>
internal sealed class TrackReporter(CatheterTrack track, double maxUncertainty)
{
    // A smooth error of the field moves a catheter much more than it strains it, and the residuals show only the strain.
    // These multiples of their variance are added on each axis: less when a sensor holds some of the electrodes in place.
    private const double FreeError = 6, HeldError = 1;

    // That error is in the filter's own covariance too, as white noise made cautiously large. This share of it is kept.
    private const double FilterShare = 0.45;

    // A withheld electrode comes back only well inside the limit, so that it does not flicker.
    private const double ReturnShare = 0.8;

    private readonly Mat3[] covariances = new Mat3[track.Body.Rest.Length];

    // Bending cannot shift the electrodes together when some are rigid, or when three arms pull different ways.
    private readonly bool isBraced = track.Body.Modes.Arms.Length >= 3 || track.Body.Modes.Arms.Sum(arm => arm.Length) < track.Body.Rest.Length;

    /// <summary>Replaces the last step's estimates.</summary>
    public void Report(Span<ElectrodeEstimate> estimates, bool fieldIsKnown)
    {
        if (!track.IsPlaced)
        {
            estimates.Fill(new ElectrodeEstimate(track.IsConnected && !fieldIsKnown ? ElectrodeStatus.Learning : ElectrodeStatus.Lost));
            return;
        }

        double share = track.IsSettled ? FilterShare : 1;
        track.Covariances.CopyTo(covariances, share);
        bool anchored = track.IsAnchored, learning = track.IsLocked ? !track.IsSettled || track.Covariances.FieldVariance > 1 : !fieldIsKnown;
        double unseen = !track.IsLocked ? 0 : track.Error.Peak * (anchored && isBraced ? HeldError : FreeError);
        for (int e = 0; e < estimates.Length; e++)
        {
            bool bySensor = anchored && !track.Body.Bends(e);
            Mat3 covariance = (bySensor ? 1 / share : 1) * covariances[e] + (1e-6 + (bySensor ? 0 : unseen)) * Mat3.Identity;
            double limit = estimates[e].Position is null ? ReturnShare * maxUncertainty : maxUncertainty;
            estimates[e] = covariance.Trace < limit * limit && (track.IsSettled || bySensor)
                ? new ElectrodeEstimate(track.Screen.Usable[e] ? ElectrodeStatus.Ok : ElectrodeStatus.Inferred, track.Body.Positions[e], covariance)
                : new ElectrodeEstimate(learning ? ElectrodeStatus.Learning : ElectrodeStatus.Lost);
        }
    }
}

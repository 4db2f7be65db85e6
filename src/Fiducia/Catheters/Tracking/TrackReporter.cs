using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Turns a track into its electrodes' estimates, and withholds those that are too uncertain.
/// <para>
/// The filter guards itself against lasting model error by taking it as generous noise, the same in good places as in bad.
/// The reported covariance gives back most of that allowance, and charges instead for the error that is in evidence: the
/// misfit, and the local error state. The shares were set on simulated studies, for 95 % inside the 95 % ellipsoid.
/// </para>
/// </summary>
internal sealed class TrackReporter(CatheterTrack track, double maxUncertainty)
{
    // A smooth error of the field moves a free catheter much more than it strains it, and the misfit shows only the strain.
    private static readonly Shares Free = new(Allowance: 0.1, Misfit: 4, Local: 2);
    private static readonly Shares Braced = new(Allowance: 0.25, Misfit: 1, Local: 2);
    private static readonly Shares BySensor = new(Allowance: 0.6, Misfit: 0, Local: 0.2);

    // The allowance is at most this many times the model error's variance. Any more uncertainty is real, and is kept whole.
    private const double LargestAllowance = 14;

    // The field's own covariance knows nothing of the orders that it lacks.
    private const double FieldShare = 1.7;

    // A withheld electrode comes back only well inside the limit, so that it does not flicker.
    private const double ReturnShare = 0.8;

    // Bending cannot shift the electrodes together when some are rigid, or when three arms pull different ways.
    private readonly bool isBraced =
        track.Body.Modes.Arms.Length >= 3 || track.Body.Modes.Arms.Sum(arm => arm.Length) < track.Body.Rest.Length;

    /// <summary>Replaces the last step's estimates.</summary>
    public void Report(Span<ElectrodeEstimate> estimates, bool fieldIsKnown)
    {
        if (!track.IsPlaced)
        {
            estimates.Fill(new ElectrodeEstimate(track.IsConnected && !fieldIsKnown ? ElectrodeStatus.Learning : ElectrodeStatus.Lost));
            return;
        }

        ReadOnlySpan<Mat3> givenField = track.Covariances.GivenField();
        bool anchored = track.IsAnchored;
        bool learning = track.IsLocked ? !track.IsSettled || track.Covariances.FieldVariance > 1 : !fieldIsKnown;
        for (int e = 0; e < estimates.Length; e++)
        {
            bool bySensor = anchored && !track.Body.Bends(e);
            Mat3 covariance = FieldShare * track.Covariances.FromField[e] + 1e-6 * Mat3.Identity
                + (track.IsSettled ? Recharge(givenField[e], bySensor ? BySensor : anchored && isBraced ? Braced : Free) : givenField[e]);
            double limit = estimates[e].Position is null ? ReturnShare * maxUncertainty : maxUncertainty;
            ElectrodeStatus status = track.Screen.Usable[e] ? ElectrodeStatus.Ok : ElectrodeStatus.Inferred;
            estimates[e] = covariance.Trace < limit * limit && (track.IsSettled || bySensor)
                ? new ElectrodeEstimate(status, track.Body.Positions[e], covariance)
                : new ElectrodeEstimate(learning ? ElectrodeStatus.Learning : ElectrodeStatus.Lost);
        }
    }

    private Mat3 Recharge(in Mat3 covariance, Shares shares)
    {
        double[] local = track.Body.LocalError.Values;
        double allowance = Math.Min(1, LargestAllowance * track.Error.Common / covariance.Trace);
        double evident = shares.Misfit * track.Error.Peak + shares.Local * Dense.Dot(local, local) / local.Length;
        return (1 - (1 - shares.Allowance) * allowance) * covariance + evident * Mat3.Identity;
    }

    private readonly record struct Shares(double Allowance, double Misfit, double Local);
}

using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Detects a step in the fields, as when a patch is pressed back on: most catheters jump at once and alike, while their
/// sensors do not. The offsets take the step, and the gains and shapes are opened to be learned again.
/// </summary>
internal sealed class ShiftDetector(JointState state, int electrodes)
{
    // A jump of fewer samples is a spike. Shifts within the quiet time, in seconds, are one event.
    private const int ConfirmAfter = 3;
    private const double QuietTime = 2;

    // What a shift may change besides: offsets in mm, gains and shapes as shares.
    private const double OffsetChange = 2, GainChange = 0.04, ShapeChange = 0.02;

    private readonly double[] misfits = new double[electrodes];
    private double began, reported = double.NegativeInfinity;
    private int run;

    /// <summary>Looks at the inspected tracks. True when it has just taken a shift into the field.</summary>
    public bool Review(CatheterTrack[] tracks)
    {
        int settled = 0, jumped = 0;
        foreach (CatheterTrack track in tracks)
        {
            bool moved = Array.Exists(track.Sensors, static sensor => sensor.WasJustRefused);
            settled += track.IsSettled && track.Screen.MeasuredCount > 0 ? 1 : 0;
            jumped += track.IsSettled && track.Screen.Jumped && !moved ? 1 : 0;
        }

        (began, run) = (run == 0 ? state.Time : began, 2 * jumped > settled ? run + 1 : 0);
        Span<double> step = stackalloc double[state.Channels.Count];
        if (run < ConfirmAfter || !IsAlike(tracks, step))
        {
            return false;
        }

        if (began - reported > QuietTime)
        {
            state.Log.Events.Add(new StudyEvent(StudyEventKind.ImpedanceShift, began));
        }

        (reported, run) = (began, 0);
        Absorb(step, tracks);
        return true;
    }

    // The median misfit of each channel, which must be most of the misfit.
    private bool IsAlike(CatheterTrack[] tracks, Span<double> step)
    {
        double scatter = 0;
        for (int c = 0; c < step.Length; c++)
        {
            int count = 0;
            foreach (CatheterTrack track in tracks)
            {
                for (int e = 0; track.IsSettled && track.Screen.MeasuredCount > 0 && e < track.Body.Rest.Length; e++)
                {
                    misfits[count] = track.Impedance.Misfit[e, c];
                    count += double.IsFinite(misfits[count]) ? 1 : 0;
                }
            }

            Span<double> sorted = misfits.AsSpan(0, count);
            step[c] = Statistics.MedianInPlace(sorted);
            scatter += Math.Pow(Statistics.QuantileInPlace(sorted, 0.75) - Statistics.QuantileInPlace(sorted, 0.25), 2);
        }

        return scatter < Math.Clamp(Dense.Dot(step, step), 2 * 2, 6 * 6);
    }

    private void Absorb(ReadOnlySpan<double> step, CatheterTrack[] tracks)
    {
        state.Filter.Learn();
        for (int c = 0; c < step.Length; c++)
        {
            ReadOnlySpan<double> shares = state.Channels.FromFields(c);
            for (int f = 0; f < shares.Length; f++)
            {
                state.Field.Weights[f].Values[0] -= shares[f] * step[c] / Dense.Dot(shares, shares);
            }
        }

        GaussianState slow = state.Filter.Slow;
        state.Drift.AddChange(new Jacobians(slow.Blocks, slow.Covariance), OffsetChange, GainChange, ShapeChange);
        foreach (CatheterTrack track in tracks)
        {
            track.Error.Raise(OffsetChange / 2, 0.2);
            state.Filter.Fast.Widen(track.Body.LocalError, OffsetChange);
        }
    }
}

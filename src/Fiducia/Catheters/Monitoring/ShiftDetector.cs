using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Detects a step in the fields, as when a patch is pressed back on: most catheters jump at once and alike, while their
/// sensors do not. The offsets take the step, and the gains and shapes are opened to be learned again.
/// </summary>
internal sealed class ShiftDetector(JointState state, CatheterTrack[] tracks)
{
    // A jump of fewer samples is a spike.
    private const int ConfirmAfter = 3;

    // The surprise that starts a suspicion, and that keeps it up while the unfed predictions grow vague.
    // A step comes abruptly: it is this many times as surprising as the sample before.
    private const double Alarming = 0.35, Lingering = 0.1, Abrupt = 6;

    // In mm: the least and greatest step, its widest scatter across the electrodes, and a common local error that betrays a creep.
    private const double LeastStep = 0.6, GreatestStep = 150, WidestScatter = 6, Creep = 0.2;

    // A shift may also change the gains and the shapes, by these shares for each mm of it, up to the size of a full one.
    private const double GainChange = 0.02, ShapeChange = 0.01, FullShift = 2;

    private readonly double[] misfits = new double[tracks.Sum(track => track.Body.Rest.Length)];
    private double began, openedAt = double.NegativeInfinity;
    private int run;

    /// <summary>Looks at the inspected tracks, and sets a suspect sample aside. True when it has changed the field.</summary>
    public bool Review()
    {
        Span<double> step = stackalloc double[state.Channels.Count];
        (began, run) = (run == 0 ? state.Time : began, MostAreSurprised() && IsAlike(step) ? run + 1 : 0);
        if (run == 0)
        {
            WatchForCreep();
            return false;
        }

        if (run < ConfirmAfter)
        {
            Array.ForEach(tracks, static track => track.Screen.SetAside());
            return false;
        }

        run = 0;
        state.Log.AddShift(began);
        Open(FullShift, FullShift * ShapeChange);
        for (int c = 0; c < step.Length; c++)
        {
            state.Field.AddToTerm(0, state.Channels.FromFields(c), -step[c]);
        }

        return true;
    }

    private static bool IsWitness(CatheterTrack track) => track.IsSettled && track.Screen.MeasuredCount > 0;

    private bool MostAreSurprised()
    {
        int witnesses = 0, surprised = 0;
        foreach (CatheterTrack track in tracks)
        {
            bool moved = Array.Exists(track.Sensors, static sensor => sensor.WasJustRefused);
            witnesses += IsWitness(track) ? 1 : 0;
            double threshold = run == 0 ? Math.Max(Alarming, Abrupt * track.Screen.UsualSurprise) : Lingering;
            surprised += IsWitness(track) && track.Screen.Surprise > threshold && !moved ? 1 : 0;
        }

        return 2 * surprised > witnesses;
    }

    // The step is each channel's median misfit. It must be most of the misfit.
    private bool IsAlike(Span<double> step)
    {
        double scatter = 0;
        for (int c = 0; c < step.Length; c++)
        {
            int count = 0;
            foreach (CatheterTrack track in tracks)
            {
                for (int e = 0; IsWitness(track) && e < track.Body.Rest.Length; e++)
                {
                    misfits[count] = track.Impedance.Misfit[e, c];
                    count += double.IsFinite(misfits[count]) ? 1 : 0;
                }
            }

            Span<double> sorted = misfits.AsSpan(0, count);
            step[c] = Statistics.MedianInPlace(sorted);
            scatter += Math.Pow(Statistics.QuantileInPlace(sorted, 0.75) - Statistics.QuantileInPlace(sorted, 0.25), 2);
        }

        double size = Dense.Dot(step, step);
        return size > LeastStep * LeastStep && size < GreatestStep * GreatestStep
            && scatter < Math.Min(2 * size, WidestScatter * WidestScatter);
    }

    // A change too gradual to be a step shows as a breath that does not return, or as a local error that all the catheters
    // share. It is followed without an event.
    private void WatchForCreep()
    {
        Span<double> mean = stackalloc double[state.Graph.FieldCount];
        if (state.Waves.TryFindBaseline(mean))
        {
            state.Waves.TakeFromBreath(mean);
            state.MapWaves.TakeFromBreath(mean);
            Open(FullShift / 2, shape: 0);
            for (int f = 0; f < mean.Length; f++)
            {
                state.Field.Weights[f].Values[0] += mean[f];
            }

            return;
        }

        double weights = 0;
        foreach (CatheterTrack track in tracks)
        {
            double weight = IsWitness(track) ? 1 / track.Error.Common : 0;
            Dense.AddScaled(mean, track.Body.LocalError.Values, weight);
            weights += weight;
        }

        double size = Math.Sqrt(Dense.Dot(mean, mean)) / weights;
        if (size > Creep && size * size * weights > ChiSquare.Gate(mean.Length, 4) && state.Time - openedAt > 0.1)
        {
            Open(Math.Min(2 * size, FullShift), shape: 0);
        }
    }

    private void Open(double size, double shape)
    {
        openedAt = state.Time;
        state.Visits.Clear();
        state.Drift.AddChange(new Jacobians(state.Slow.Blocks, state.Slow.Covariance), size, size * GainChange, shape);
        foreach (CatheterTrack track in tracks)
        {
            track.Error.Raise(size / 4);
            state.Fast.Widen(track.Body.LocalError, size);
        }
    }
}

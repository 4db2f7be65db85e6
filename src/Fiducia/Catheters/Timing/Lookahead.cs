using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Brings the catheters from the filter's time, where the late sensors hold it, to the newest sample, by impedance alone. It
/// borrows the fast state and gives it back. Only the change is estimated: all but the rates start without error, and each
/// electrode's lasting misfit is taken out of its reading. The covariance that it ends with is that of the change.
/// </summary>
internal sealed class Lookahead
{
    // In seconds: the longest step between the samples that are used, and the longest way that is tried.
    private const double LongestStep = 0.07, Farthest = 1.2;

    // In mm: the travel over which the misfit is renewed.
    private const double MisfitReach = 4;

    // In seconds: how long the size of the field's error around a catheter is remembered.
    private const double ErrorMemory = 3;

    private const double GateSigmas = 6;

    private readonly JointState state;
    private readonly Runner[] runners;
    private readonly StateBlock[] rates;
    private readonly double[] values;
    private readonly Matrix covariance, ofRates;

    public Lookahead(JointState state, CatheterTrack[] tracks)
    {
        (this.state, runners) = (state, [.. tracks.Select(track => new Runner(state, track))]);
        rates = [.. state.Waves.Rates, .. tracks.Select(track => track.Body.Velocity)];
        (values, covariance) = (new double[state.Fast.StoredSize], Matrix.Aligned(state.Fast.Dimension, state.Fast.Dimension));
        ofRates = new Matrix(Jacobians.Width(rates), Jacobians.Width(rates));
    }

    public ReadOnlySpan<Mat3> CovariancesOf(int track) => runners[track].Covariances;

    /// <summary>After each of the filter's steps: follows the electrodes' misfits.</summary>
    public void Remember(double seconds)
    {
        foreach (Runner runner in runners)
        {
            runner.Remember(Math.Min(1, seconds / ErrorMemory));
        }
    }

    /// <summary>Moves the fast state to the newest sample, and places the bodies. False, with no change, after a pause.</summary>
    public bool TryAdvance(SampleQueue samples)
    {
        double time = state.Time, way = samples.TimeOf(samples.Count - 1) - time;
        if (!(way < Farthest) || samples.TimeOf(0) - time > Farthest / 4)
        {
            return false;
        }

        GaussianState fast = state.Fast;
        fast.Save(values);
        fast.Covariance.CopyTo(covariance);
        fast.CopyMarginal(rates, ofRates);
        fast.Covariance.Clear();
        fast.SetMarginal(rates, ofRates);
        int steps = Math.Min(samples.Count, (int)Math.Ceiling(way / LongestStep));
        for (int step = 1; step <= steps; step++)
        {
            int index = step * samples.Count / steps - 1;
            Advance(samples.TimeOf(index) - time, samples.TimeOf(index) - state.Time, samples.OhmsOf(index));
            time = samples.TimeOf(index);
        }

        foreach (Runner runner in runners)
        {
            runner.Finish();
        }

        return true;
    }

    /// <summary>Gives the fast state back as it was.</summary>
    public void Return()
    {
        state.Fast.Restore(values);
        covariance.CopyTo(state.Fast.Covariance);
    }

    private void Advance(double seconds, double way, ReadOnlySpan<double> ohms)
    {
        state.PredictWaves(seconds);
        foreach (Runner runner in runners)
        {
            runner.Predict(seconds);
        }

        foreach (Runner runner in runners)
        {
            runner.Update(ohms, way);
        }
    }

    private sealed class Runner(JointState state, CatheterTrack track)
    {
        private readonly ImpedanceModel model = new(track.Body, state.Field, state.Waves, state.Channels);
        private readonly bool[] usable = new bool[track.Body.Rest.Length];
        private double fieldError;
        private Vec3 start;

        public Mat3[] Covariances { get; } = new Mat3[track.Body.Rest.Length];

        public void Remember(double share)
        {
            if (track.WasFed)
            {
                double known = 0;
                for (int e = 0; e < usable.Length; e++)
                {
                    known += Dense.Dot(track.Body.KnownErrors.Row(e), track.Body.KnownErrors.Row(e)) / usable.Length;
                }

                double[] local = track.Body.LocalError.Values;
                fieldError = double.Lerp(fieldError, (known + Dense.Dot(local, local)) / 3, share);
            }

            start = track.Body.Centre;
        }

        public void Predict(double seconds)
        {
            if (track.State != TrackState.Absent)
            {
                state.Filter.Predict(track.Motion, seconds);
            }
        }

        public void Update(ReadOnlySpan<double> ohms, double way)
        {
            if (!track.WasFed)
            {
                return;
            }

            int count = state.Graph.Drives.Count, channels = state.Channels.Count;
            for (int e = 0; e < usable.Length; e++)
            {
                Span<double> measured = model.Measured.Row(e)[..channels];
                usable[e] = state.Channels.Combine(
                    ohms.Slice((track.FirstElectrode + e) * count, count), 1 / state.Field.OhmsPerMm, measured)
                    && track.Screen.Usable[e];
                Dense.AddScaled(measured, track.Impedance.LastingMisfit.Row(e)[..channels], 1);
            }

            Gate(way);
            double renewed = Math.Min(2, Math.Pow(way * track.Body.Velocity.Vector.Length / MisfitReach, 2));
            model.Select(usable, state.IndividualNoise, renewed * track.Error.Varying, double.PositiveInfinity);
            if (model.Dimension > 0)
            {
                state.Filter.UpdateCompressed(model);
            }
        }

        public void Finish()
        {
            if (track.State != TrackState.Absent)
            {
                track.Body.Place(withJacobian: true);
                track.Covariances.CopyTracked(Covariances);
                double renewed = 2 * (1 - Math.Exp(-(track.Body.Centre - start).LengthSquared / (2 * MisfitReach * MisfitReach)));
                foreach (ref Mat3 covariance in Covariances.AsSpan())
                {
                    covariance += renewed * fieldError * Mat3.Identity;
                }
            }
        }

        // Spikes and new faults, which the filter has yet to see, lie far from their prediction and from their fellows.
        private void Gate(double way)
        {
            // In mm/s²: a brisk hand's, or a heartbeat's.
            const double Acceleration = 150;
            model.Compare();
            Span<double> distances = stackalloc double[usable.Length], sorted = stackalloc double[usable.Length];
            int count = 0;
            for (int e = 0; e < usable.Length; e++)
            {
                ReadOnlySpan<double> misfit = model.Misfit.Row(e)[..state.Channels.Count];
                sorted[count] = distances[e] = Dense.Dot(misfit, misfit);
                count += usable[e] ? 1 : 0;
            }

            double step = Math.Min(way, LongestStep), unforeseen = Acceleration * step * step / 2;
            double variance = state.IndividualNoise + track.Error.Common + unforeseen * unforeseen;
            double gate = ChiSquare.Gate(state.Channels.Count, GateSigmas) * variance;
            double typical = Statistics.MedianInPlace(sorted[..count]);
            for (int e = 0; e < usable.Length; e++)
            {
                usable[e] &= distances[e] < Math.Max(gate, 4 * typical) && typical < 4 * gate;
            }
        }
    }
}

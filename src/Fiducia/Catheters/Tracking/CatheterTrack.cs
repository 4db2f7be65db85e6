using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>One catheter's part of the fast filter, and its passage from one <see cref="TrackState"/> to another.</summary>
internal sealed class CatheterTrack
{
    // In seconds: how long a new lock takes to settle, how long it lasts unfed, and how long the catheter may coast.
    private const double SettlingTime = 0.4, LockTime = 0.25, CoastTime = 0.5, RetryTime = 0.1;

    // A fit that stays hopeless for so many seconds has found a false minimum.
    private const double HopelessTime = 1;

    // While a lock settles, the misfit is mostly bend still to be found. Counting more than this as noise would stall the search.
    private const double SettlingError = 0.1;

    // Impedances that fit worse than this, in mm², cannot overrule a sensor.
    private const double DoubtfulMisfit = 0.04;

    // In seconds: how long a refused sensor must persist to overrule doubtful impedances, and steady ones.
    private const double SpikeTime = 0.05, InsistenceTime = 3;

    private const double SensorGateSigmas = 7, FixGateSigmas = 5;

    // The errors that a keyframe hands over hold the instruments' own too, so they fade at this share of the local error's rate.
    private const double KnownFade = 0.3;

    // The reading that places a catheter may be a spike, so it is not shown until this many agree.
    private const int EnoughConfirmations = 3;

    private readonly JointState state;
    private readonly PoseGuess guess;
    private readonly PositionFixModel fix;
    private readonly Jet[] fieldsBefore, fieldsAfter;

    // When it entered its state or last tried to leave it, and was last measured by anything and by its impedances.
    private double enteredAt = double.NegativeInfinity, measuredAt, fedAt;

    public CatheterTrack(JointState state, Catheter catheter, CatheterBody body, int firstElectrode)
    {
        (this.state, Body, FirstElectrode) = (state, body, firstElectrode);
        Motion = new CatheterMotion(body, Error);
        Impedance = new ImpedanceModel(body, state.Field, state.Waves, state.Channels);
        Screen = new ElectrodeScreen(state, catheter, body, firstElectrode, Impedance);
        Sensors = [.. catheter.Sensors.Select(sensor => new CatheterSensor(state, body, sensor))];
        (Covariances, Anchorage, Wall) =
            (new PositionCovariances(state.Fast, body), new Anchorage(body), new WallCrossing(state.Blood, body));
        (guess, fix) = (new PoseGuess(state, body, Sensors), new PositionFixModel(body));
        (fieldsBefore, fieldsAfter) = (new Jet[state.Graph.FieldCount], new Jet[state.Graph.FieldCount]);
    }

    public TrackState State { get; private set; }

    public CatheterBody Body { get; }

    public CatheterMotion Motion { get; }

    public int FirstElectrode { get; }

    public CatheterSensor[] Sensors { get; }

    public ImpedanceModel Impedance { get; }

    public ElectrodeScreen Screen { get; }

    public ModelError Error { get; } = new();

    public PositionCovariances Covariances { get; }

    public Anchorage Anchorage { get; }

    public WallCrossing Wall { get; }

    public bool IsLocked => State >= TrackState.Settling;

    public bool IsSettled => State == TrackState.Tracking;

    /// <summary>Whether this sample's impedances were applied.</summary>
    public bool WasFed => IsLocked && fedAt == state.Time && Impedance.Dimension > 0;

    /// <summary>Whether a sensor holds it to the magnetic frame.</summary>
    public bool IsAnchored => Array.Exists(Sensors, static sensor => sensor.IsFresh && sensor.Confirmations >= EnoughConfirmations);

    /// <summary>Whether it follows its impedances, and they fit the field.</summary>
    public bool IsSound => IsSettled && Error.HopelessFor == 0;

    public void Unlock()
    {
        if (IsLocked)
        {
            Enter(TrackState.Placed);
        }
    }

    public void Predict(double seconds)
    {
        if (State != TrackState.Absent && state.Time - measuredAt > Math.Clamp(1.5 * seconds, CoastTime, 2 * CoastTime))
        {
            Enter(TrackState.Absent);
        }
        else if (State == TrackState.Settling && state.Time - enteredAt >= SettlingTime)
        {
            Enter(TrackState.Tracking);
        }

        if (State != TrackState.Absent)
        {
            state.Filter.Predict(Motion, seconds);
            double kept = Math.Pow(Motion.ErrorKept, KnownFade);
            for (int e = 0; e < Body.Rest.Length; e++)
            {
                Numerics.Dense.Scale(Body.KnownErrors.Row(e), kept);
            }
        }
    }

    /// <summary>Takes the reading that the sensor holds. A vouched field has been confirmed by another catheter's sensor.</summary>
    public void UpdateSensor(CatheterSensor sensor, double time, bool fieldIsVouched)
    {
        if (state.Frame.IsInDoubt)
        {
            if (IsSettled && double.IsNaN(sensor.RefusedSince))
            {
                state.Frame.Vote(sensor.Model.Reading.Position, sensor.Model.ExpectedInPatient.Position);
                sensor.Stream.MarkUsed(time);
            }

            return;
        }

        double gate = ChiSquare.Gate(sensor.Model.Dimension, SensorGateSigmas);
        if (State == TrackState.Absent || !state.Filter.Update(sensor.Model, gate).Accepted)
        {
            // A sensor that parts from steady impedances is at fault. If it insists, and no other speaks for the field, it wins.
            sensor.RefusedSince = double.IsNaN(sensor.RefusedSince) ? time : sensor.RefusedSince;
            double patience = State == TrackState.Absent ? 0
                : !IsSettled || Error.Peak > DoubtfulMisfit ? SpikeTime
                : fieldIsVouched ? double.PositiveInfinity : InsistenceTime;
            if (time - sensor.RefusedSince < patience)
            {
                return;
            }

            (sensor.RefusedSince, sensor.Confirmations) = (double.NaN, 0);
            Restart(guess.FromSensors(), TrackState.Placed);
            state.Filter.Update(sensor.Model);
        }

        // Without its reference, the patient frame rests on the impedances, and so does the reading.
        if (!state.Frame.IsUnreferenced)
        {
            Anchorage.Add(sensor.Model, state.Time);
        }

        (sensor.RefusedSince, measuredAt) = (double.NaN, state.Time);
        sensor.Confirmations = Math.Min(EnoughConfirmations, sensor.Confirmations + 1);
        sensor.Stream.MarkUsed(time);
    }

    public void UpdateFix(int electrode, Vec3 position, in Mat3 covariance, double time)
    {
        (Vec3 expected, Mat3 spread) = Wall.Correct(electrode, Body.Positions[electrode], Covariances.Of(electrode));
        Vec3 miss = expected + (time - state.Time) * Body.Velocity.Vector - position;
        if (IsSettled && fix.TrySet(electrode, position, covariance, time - state.Time)
            && (spread + covariance).MahalanobisSquared(miss) < ChiSquare.Gate(3, FixGateSigmas))
        {
            state.Filter.Update(fix);
            Anchorage.Add(fix, state.Time);
        }
    }

    /// <summary>Loads a sample, and judges it if there is a prediction.</summary>
    public void Inspect(ReadOnlySpan<double> ohms)
    {
        Screen.Load(ohms);
        if (IsLocked && Screen.MeasuredCount > 0)
        {
            Impedance.Compare();
            Covariances.Refresh();
            double offsets = MeanVariance(state.Waves.Offset) + MeanVariance(Body.LocalError);
            Screen.Judge(state.IndividualNoise + Error.Varying + offsets, Covariances);
        }
    }

    /// <summary>Applies the inspected sample, after locking on to it if need be.</summary>
    public void UpdateImpedance(double seconds)
    {
        bool locked = IsLocked || TryLock();
        Screen.Record(seconds);
        if (locked)
        {
            double modelError = IsSettled ? Error.Varying : Math.Min(Error.Varying, SettlingError);
            Impedance.Select(Screen.Usable, state.IndividualNoise * state.Noise.Repeats, modelError, seconds);
            if (Impedance.Dimension > 0 && state.Filter.UpdateCompressed(Impedance))
            {
                (fedAt, measuredAt) = (state.Time, state.Time);
                return;
            }

            if (state.Time - fedAt > (Screen.Jumped ? Math.Max(LockTime, 3 * seconds) : LockTime))
            {
                Unlock();
            }
        }

        Array.Clear(Screen.Usable);
    }

    /// <summary>After all updates of a step: places the electrodes, and learns the noise levels from what is left.</summary>
    public void Review(double seconds)
    {
        if (WasFed)
        {
            Error.Observe(Impedance.ReviewFit(state.IndividualNoise, seconds), seconds, !IsSettled);
            Motion.Adapt(seconds);
            if (Error.HopelessFor >= HopelessTime)
            {
                Unlock();
            }
        }
        else if (State != TrackState.Absent)
        {
            Body.Place(withJacobian: true);
        }

        // A fed track's was refreshed when it was inspected, and only its growth matters.
        if (State != TrackState.Absent && !(WasFed && Covariances.HasKeyframe))
        {
            Covariances.Refresh();
        }

        foreach (CatheterSensor sensor in Sensors)
        {
            sensor.Stream.Review(state.Time, expected: Screen.IsConnected);
        }
    }

    /// <summary>Call before the field learns, and <see cref="FollowField"/> after.</summary>
    public void NoteField() => PredictMean(fieldsBefore);

    /// <summary>Where a sensor holds the catheter, what the field has just gained is no longer its local error.</summary>
    public void FollowField()
    {
        PredictMean(fieldsAfter);
        for (int f = 0; IsLocked && IsAnchored && f < fieldsAfter.Length; f++)
        {
            Body.LocalError.Values[f] -= fieldsAfter[f].Value - fieldsBefore[f].Value;
        }
    }

    private void PredictMean(Span<Jet> fields)
    {
        state.Field.Evaluate(Body.Centre, fields);
        for (int e = 0; e < Body.Rest.Length; e++)
        {
            for (int f = 0; f < fields.Length; f++)
            {
                fields[f] -= new Jet(Body.KnownErrors[e, f] / Body.Rest.Length, default);
            }
        }
    }

    private void Enter(TrackState next)
    {
        (State, enteredAt) = (next, state.Time);
        if (!IsLocked)
        {
            Covariances.ForgetKeyframe();
            Wall.Restart();
        }
    }

    private bool TryLock()
    {
        if (Screen.MeasuredCount == 0 || state.Time - enteredAt < RetryTime)
        {
            return false;
        }

        if (!guess.TryFromElectrodes(Impedance.Measured, Screen.Usable, out Pose pose))
        {
            Enter(State);
            return false;
        }

        Restart(pose, TrackState.Settling);
        fedAt = state.Time;
        Impedance.Compare();
        Screen.Judge(Error.Varying + Error.Common, null);
        return true;
    }

    private void Restart(Pose pose, TrackState next)
    {
        Enter(next);
        measuredAt = state.Time;
        Error.Restart();
        Anchorage.Clear();
        Body.Restart(state.Fast, pose, Math.Sqrt(Error.Common));
    }

    private double MeanVariance(StateBlock block)
    {
        double sum = 0;
        for (int i = 0; i < block.Dimension; i++)
        {
            sum += state.Fast[block][i, i];
        }

        return sum / block.Dimension;
    }
}

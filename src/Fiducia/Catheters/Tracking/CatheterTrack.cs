using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// One catheter's part of the filter, through its life: absent, placed by a sensor or by its electrodes, locked to its
/// impedances, and absent again when nothing has measured it for a while.
/// </summary>
internal sealed class CatheterTrack
{
    // In seconds: how long a new lock takes to settle, how long it lasts unfed, and how long the catheter may coast.
    private const double SettlingTime = 0.4, LockTime = 0.25, CoastTime = 0.5, RetryTime = 0.1;

    // A fit that stays this bad, in mm², for this long has found a false minimum.
    private const double HopelessMisfit = 1, HopelessTime = 1;

    // While a lock settles, the misfit is mostly bend still to be found. Counting more than this as noise would stall the search.
    private const double SettlingError = 0.1;

    // Impedances that fit worse than this, in mm², cannot overrule a sensor.
    private const double DoubtfulMisfit = 0.04;

    // In seconds: how long a refused sensor must persist to overrule doubtful impedances, and steady ones.
    private const double SpikeTime = 0.05, InsistenceTime = 3;

    private const double SensorGateSigmas = 7, FixGateSigmas = 5;

    // The reading that places a catheter may be a spike, so it is not shown until this many agree.
    private const int EnoughConfirmations = 3;

    private readonly JointState state;
    private readonly CatheterMotion motion;
    private readonly PoseGuess guess;
    private readonly PositionFixModel fix;
    private double lockedAt, fedAt, measuredAt, fittedAt, triedAt = double.NegativeInfinity, seenAt = double.NegativeInfinity;

    public CatheterTrack(JointState state, Catheter catheter, CatheterBody body, int firstElectrode)
    {
        (this.state, Body, FirstElectrode) = (state, body, firstElectrode);
        motion = new CatheterMotion(body, Error);
        Impedance = new ImpedanceModel(body, state.Field, state.Breathing.Offset, state.Channels);
        Screen = new ElectrodeScreen(state, catheter, firstElectrode, Impedance);
        Sensors = [.. catheter.Sensors.Select(sensor => new CatheterSensor(state, body, sensor))];
        Covariances = new PositionCovariances(state.Filter, body);
        (guess, fix) = (new PoseGuess(state, body, Sensors), new PositionFixModel(body));
    }

    public CatheterBody Body { get; }

    public int FirstElectrode { get; }

    public CatheterSensor[] Sensors { get; }

    public ImpedanceModel Impedance { get; }

    public ElectrodeScreen Screen { get; }

    public ModelError Error { get; } = new();

    public PositionCovariances Covariances { get; }

    public bool IsPlaced { get; private set; }

    public bool IsLocked { get; private set; }

    public bool IsSettled => IsLocked && state.Time - lockedAt >= SettlingTime;

    /// <summary>Whether its electrodes have had values lately.</summary>
    public bool IsConnected => state.Time - seenAt <= LockTime;

    /// <summary>Whether a sensor holds it to the magnetic frame.</summary>
    public bool IsAnchored => Array.Exists(Sensors, static sensor => sensor.IsFresh && sensor.Confirmations >= EnoughConfirmations);

    /// <summary>The weight of its evidence about the field where it now is.</summary>
    public double LearningWeight { get; set; }

    /// <summary>Whether it follows its impedances, and they fit the field.</summary>
    public bool IsSound => IsSettled && Error.Varying < HopelessMisfit;

    public void Unlock() => IsLocked = false;

    public void Predict(double seconds)
    {
        IsPlaced &= state.Time - measuredAt <= Math.Max(CoastTime, Math.Min(1.5 * seconds, 2 * CoastTime));
        IsLocked &= IsPlaced;
        if (IsPlaced)
        {
            state.Filter.Predict(motion, seconds);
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
        if (!IsPlaced || !state.Filter.Update(sensor.Model, LearningWeight, gate).Accepted)
        {
            // A sensor that parts from steady impedances is at fault. If it insists, and no other speaks for the field, it wins.
            sensor.RefusedSince = double.IsNaN(sensor.RefusedSince) ? time : sensor.RefusedSince;
            double patience = !IsPlaced ? 0
                : !IsSettled || Error.Peak > DoubtfulMisfit ? SpikeTime
                : fieldIsVouched ? double.PositiveInfinity : InsistenceTime;
            if (time - sensor.RefusedSince < patience)
            {
                return;
            }

            (sensor.RefusedSince, sensor.Confirmations) = (double.NaN, 0);
            Restart(guess.FromSensors());
            state.Filter.Update(sensor.Model, learningWeight: 0);
        }

        (sensor.RefusedSince, measuredAt) = (double.NaN, state.Time);
        sensor.Confirmations = Math.Min(EnoughConfirmations, sensor.Confirmations + 1);
        sensor.Stream.MarkUsed(time);
    }

    public void UpdateFix(int electrode, Vec3 position, in Mat3 covariance, double time)
    {
        if (IsSettled && fix.TrySet(electrode, position, covariance, time - state.Time))
        {
            state.Filter.Update(fix, learningWeight: 1, ChiSquare.Gate(3, FixGateSigmas));
        }
    }

    /// <summary>Loads a sample, and judges it if there is a prediction.</summary>
    public void Inspect(ReadOnlySpan<double> ohms)
    {
        Screen.Load(ohms);
        seenAt = Screen.MeasuredCount > 0 ? state.Time : seenAt;
        if (IsLocked && Screen.MeasuredCount > 0)
        {
            Impedance.Compare();
            double offsets = MeanVariance(state.Breathing.Offset) + MeanVariance(Body.LocalError);
            Screen.Judge(state.IndividualNoise + Error.Varying + offsets, Covariances.GivenField());
        }
    }

    /// <summary>Applies the inspected sample, after locking on to it if need be.</summary>
    public void UpdateImpedance(double seconds, double learningWeight)
    {
        bool locked = IsLocked || TryLock();
        Screen.Record(seconds);
        if (locked)
        {
            double modelError = IsSettled ? Error.Varying : Math.Min(Error.Varying, SettlingError);
            Impedance.Select(Screen.Usable, state.IndividualNoise, modelError, seconds);
            if (Impedance.Dimension > 0 && state.Filter.Update(Impedance, learningWeight).Accepted)
            {
                (fedAt, measuredAt) = (state.Time, state.Time);
                return;
            }

            IsLocked = state.Time - fedAt <= LockTime || (state.Time - fedAt <= 3 * seconds && Screen.Jumped);
        }

        Array.Clear(Screen.Usable);
    }

    /// <summary>After all updates of a step: places the electrodes, and learns the noise levels from what is left.</summary>
    public void Review(double seconds)
    {
        if (IsLocked && fedAt == state.Time && Impedance.Dimension > 0)
        {
            Error.Observe(Impedance.ReviewFit(state.IndividualNoise, seconds), seconds, !IsSettled);
            motion.Adapt(state.Filter.Fast, IsSettled ? seconds : 0);
            fittedAt = Error.Varying < HopelessMisfit ? state.Time : fittedAt;
            IsLocked = state.Time - fittedAt < HopelessTime;
        }
        else if (IsPlaced)
        {
            Body.Place(withJacobian: true);
        }

        foreach (CatheterSensor sensor in Sensors)
        {
            sensor.Stream.Review(state.Time, expected: IsConnected);
        }
    }

    private bool TryLock()
    {
        if (Screen.MeasuredCount == 0 || state.Time - triedAt < RetryTime)
        {
            return false;
        }

        triedAt = state.Time;
        if (!guess.TryFromElectrodes(Impedance.Measured, Screen.Usable, out Pose pose))
        {
            return false;
        }

        Restart(pose);
        (IsLocked, lockedAt, fedAt, fittedAt) = (true, state.Time, state.Time, state.Time);
        Impedance.Compare();
        Screen.Judge(Error.Varying + Error.Common, []);
        return true;
    }

    private void Restart(Pose pose)
    {
        (IsPlaced, IsLocked, measuredAt, LearningWeight) = (true, false, state.Time, 0);
        Error.Restart();
        Covariances.ForgetField();
        Body.Restart(state.Filter, pose, Math.Sqrt(Error.Common));
    }

    private double MeanVariance(StateBlock block)
    {
        double sum = 0;
        for (int i = 0; i < block.Dimension; i++)
        {
            sum += state.Filter.Fast[block][i, i];
        }

        return sum / block.Dimension;
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// The patient frame, which follows the reference sensor. When the reference moves, either the patient did, or the sensor
/// slipped. Impedance is tied to the body and tells them apart: the catheters' sensors are set aside for a moment, and
/// show which of the two frames puts them where their electrodes are.
/// </summary>
internal sealed class PatientFrame : IProcessModel
{
    // Distances between frames are in mm, and count a turn at a chamber's reach.
    private const double Reach = 50, LeastMove = 0.6, ClearMove = 2;
    private const double LongestDoubt = 0.5, StillAfter = 0.7;

    // In mm/√s. Without its reference the frame is free, and is held by impedance alone.
    private const double StillWalk = 0.05, FreeWalk = 2;

    private readonly StateBlock[] blocks;
    private readonly SensorModel model;
    private readonly SensorStream? stream;
    private readonly Episode moved, bumped;
    private Phase phase;
    private Pose rest, implied, halt;
    private double stillUntil, phaseSince, haltSince, sway, farthest, missIfBumped, missIfMoved;
    private int votes, haltReadings;

    public PatientFrame(GaussianState fast, ReferenceSensor? reference, EventLog log)
    {
        ToGenerator = fast.Add(new PoseBlock("patient to generator"), 1e-6);
        blocks = [ToGenerator];
        model = new SensorModel(ToGenerator, null, new Pose(-(reference?.OriginOffset ?? default), default), 6);
        stream = reference is null ? null : new SensorStream(reference.Name, log, isStill: true);
        moved = new Episode(log, StudyEventKind.PatientMoved);
        bumped = new Episode(log, StudyEventKind.ReferenceBumped, reference?.Name);
        IsKnown = reference is null;
    }

    private enum Phase
    {
        Still,
        InDoubt,
        Moving,
        Slipping,
    }

    public PoseBlock ToGenerator { get; }

    public bool IsKnown { get; private set; }

    /// <summary>While this holds, the catheters' sensors vote and do not update the filter.</summary>
    public bool IsInDoubt => phase == Phase.InDoubt && !IsUnreferenced;

    public bool IsUnreferenced { get; private set; }

    /// <summary>The reference lies still, so it best shows the filter that the tracker has for all its sensors.</summary>
    public double? NoiseRepeats => stream?.Repeats;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    // How far apart two frames can be by the reference's noise, and by the sway that it has shown, as with breathing.
    private double Jitter => 3 * Math.Sqrt(3) * (model.Noise.Position + model.Noise.Angle * (model.Mount.Position.Length + Reach));

    private double Tolerance => Math.Max(Math.Max(LeastMove, Jitter), 1.2 * sway);

    public void Observe(ExtendedKalmanFilter filter, double time, in Pose reading)
    {
        if (stream is null || !stream.Add(time, reading))
        {
            return;
        }

        double seconds = time - stream.LastUsed;
        stream.MarkUsed(time);
        (model.Reading, model.Noise, implied) = (reading, stream.Noise(stream.Repeats), reading * model.Mount.Inverse());
        if (!IsKnown)
        {
            (IsKnown, ToGenerator.Value, rest) = (true, implied, implied);
            filter.State.Reset(ToGenerator, 10, 10, 10, 0.1, 0.1, 0.1);
        }

        double distance = Distance(rest, implied);
        if (phase is Phase.Still or Phase.InDoubt)
        {
            Watch(time, seconds, distance);
        }
        else
        {
            AwaitHalt(time, distance);
        }

        if (phase is Phase.Still or Phase.Moving)
        {
            Follow(filter);
        }
    }

    /// <summary>A catheter's sensor was read here in the generator's frame, and its electrodes put it there in the patient's.</summary>
    public void Vote(Vec3 reading, Vec3 expected)
    {
        double share = 1.0 / Math.Min(++votes, 4);
        missIfBumped = double.Lerp(missIfBumped, (rest * expected - reading).LengthSquared, share);
        missIfMoved = double.Lerp(missIfMoved, (implied * expected - reading).LengthSquared, share);
    }

    public void Review(double time)
    {
        stream?.Review(time, expected: true);
        IsUnreferenced = stream is not null && !stream.IsLive(time);
    }

    public void Advance(double seconds, Jacobians transition)
    {
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
        double walk = stream is null || !IsKnown ? 0 : IsUnreferenced ? FreeWalk : StillWalk;
        for (int i = 0; i < 6; i++)
        {
            covariance.All[i, i] += walk * walk * seconds / (i < 3 ? 1 : 4 * Reach * Reach);
        }
    }

    private static double Distance(in Pose a, in Pose b) => a.Position.DistanceTo(b.Position) + Reach * a.Rotation.AngleTo(b.Rotation);

    private void Watch(double time, double seconds, double distance)
    {
        if (distance < Tolerance)
        {
            (phase, stillUntil) = (Phase.Still, distance < 0.6 * Tolerance ? time : stillUntil);
            rest = Pose.Interpolate(rest, implied, Math.Min(1, seconds));
        }
        else if (phase == Phase.Still)
        {
            (phase, phaseSince, votes) = (Phase.InDoubt, time, 0);
        }
        else if (time - phaseSince > LongestDoubt || (distance > Tolerance + ClearMove && votes >= 3 && time - phaseSince > 0.05))
        {
            // Only clear evidence overrules the reference.
            phase = votes >= 3 && 4 * missIfBumped < missIfMoved ? Phase.Slipping : Phase.Moving;
            (halt, haltSince, haltReadings, farthest) = (implied, time, 1, 0);
        }
    }

    private void AwaitHalt(double time, double distance)
    {
        Episode episode = phase == Phase.Moving ? moved : bumped;
        farthest = Math.Max(farthest, distance);
        if (phase == Phase.Slipping || distance > Math.Max(ClearMove, Tolerance))
        {
            episode.Open(stillUntil);
        }

        if (Distance(halt, implied) > Tolerance)
        {
            (haltSince, haltReadings) = (time, 0);
        }

        halt = Pose.Interpolate(halt, implied, 1.0 / ++haltReadings);
        if (time - haltSince < StillAfter)
        {
            return;
        }

        if (phase == Phase.Slipping)
        {
            model.Mount = rest.Inverse() * halt * model.Mount;
            implied = model.Reading * model.Mount.Inverse();
        }
        else
        {
            (rest, sway) = (halt, episode.IsOpen ? sway : farthest);
        }

        episode.Close(haltSince);
        (phase, stillUntil) = (Phase.Still, time);
    }

    private void Follow(ExtendedKalmanFilter filter)
    {
        Pose frame = ToGenerator.Value;
        if (phase == Phase.Moving || Distance(frame, implied) > 0.7 * Jitter)
        {
            double shift = frame.Position.DistanceTo(implied.Position), turn = frame.Rotation.AngleTo(implied.Rotation);
            ToGenerator.Value = implied;
            filter.State.Widen(ToGenerator, shift, shift, shift, turn, turn, turn);
        }

        filter.Update(model);
    }
}

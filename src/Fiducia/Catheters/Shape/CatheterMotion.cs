using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// How a catheter's state moves on: the pose at a constant velocity, each bending mode as a Gauss–Markov process whose
/// mean and variance are learned, and the local error as one that forgets with the distance travelled.
/// </summary>
internal sealed class CatheterMotion : IProcessModel
{
    // What a hand or a heartbeat adds to the velocity in a second, in mm/s and rad/s.
    private const double SpeedWalk = 7, TurnWalk = 0.8;

    // In seconds: how long a bend lasts.
    private const double BendMemory = 1.5;

    // The local error is renewed over so many mm of travel, or so many seconds at rest.
    private const double ErrorReach = 12, ErrorMemory = 3;

    // The walk's variance grows by its own size for a misfit of this many mm, as a jolt leaves, up to this multiple.
    private const double Jolt = 0.07, MostAgility = 50;

    // It also follows the velocity's departure from its mean over the first time, remembered for the second, in seconds.
    // Part of that departure is noise, so this share counts.
    private const double Recent = 0.1, RestlessMemory = 1.5, RestlessShare = 0.8;

    private readonly CatheterBody body;
    private readonly ModelError error;
    private readonly ConstantVelocity drift;
    private readonly StateBlock[] blocks;
    private readonly double reach;
    private Vec3 recentVelocity;
    private double restlessness;

    public CatheterMotion(CatheterBody body, ModelError error)
    {
        (this.body, this.error) = (body, error);
        drift = new ConstantVelocity(body.Pose, body.Velocity, SpeedWalk, SpeedWalk, SpeedWalk, TurnWalk, TurnWalk, TurnWalk);
        blocks = [body.LocalError, body.Bend, body.Pose, body.Velocity];
        reach = Statistics.Rms(body.Rest.Select(place => place.Length));
    }

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    /// <summary>The share of the local error that the last step kept.</summary>
    public double ErrorKept { get; private set; }

    /// <summary>Learns how restless the catheter is.</summary>
    public void Adapt(double seconds)
    {
        Vec3 change = body.Velocity.Vector - recentVelocity;
        recentVelocity += Math.Min(1, seconds / Recent) * change;
        double walk = RestlessShare * change.LengthSquared / 3 / Recent;
        restlessness = double.Lerp(restlessness, walk, Math.Min(1, seconds / RestlessMemory));
    }

    public void Advance(double seconds, Jacobians transition)
    {
        double speed = body.Velocity.Vector.Length + reach * Vec3.From(body.Velocity.Values.AsSpan(3)).Length / 2;
        ErrorKept = Math.Exp(-seconds * (speed / ErrorReach + 1 / ErrorMemory));
        Fade(body.LocalError, ErrorKept, transition);
        body.Habit.Relax(body.Bend, Math.Exp(-seconds / BendMemory), transition);
        drift.Advance(seconds, transition);
        if (body.SymmetryAxis != Vec3.Zero)
        {
            HoldRoll(transition);
        }
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
        double agility = 1 + restlessness / (SpeedWalk * SpeedWalk) + error.Peak / (Jolt * Jolt);
        drift.AddNoise(seconds, Math.Min(MostAgility, agility), covariance);
        covariance[body.LocalError, body.LocalError].AddToDiagonal(error.Common * (1 - ErrorKept * ErrorKept));
        body.Habit.AddNoise(Math.Exp(-seconds / BendMemory), covariance[body.Bend, body.Bend]);
    }

    private static void Fade(VectorBlock block, double kept, Jacobians transition)
    {
        Dense.Scale(block.Values, kept);
        if (transition.Wanted)
        {
            transition[block, block].AddToDiagonal(kept - 1);
        }
    }

    // Nothing measures the roll of a straight catheter. It is defined not to change, or its variance would grow for ever.
    private void HoldRoll(Jacobians transition)
    {
        Vec3 axis = body.Pose.Value.Rotation * body.SymmetryAxis;
        Mat3 across = Mat3.Identity - Mat3.Outer(axis, axis);
        Span<double> turning = body.Velocity.Values.AsSpan(3);
        (across * Vec3.From(turning)).CopyTo(turning);
        if (transition.Wanted)
        {
            across.CopyTo(transition[body.Pose, body.Pose], 3, 3);
            across.CopyTo(transition[body.Velocity, body.Velocity], 3, 3);
            (transition[body.Pose, body.Velocity][0, 0] * across).CopyTo(transition[body.Pose, body.Velocity], 3, 3);
        }
    }
}

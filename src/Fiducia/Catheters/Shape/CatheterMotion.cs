using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// How a catheter's state moves on: the pose at a constant velocity, each bending mode as a Gauss–Markov process whose
/// variance is learned, and the local error as one that forgets with the distance travelled.
/// </summary>
internal sealed class CatheterMotion : IProcessModel
{
    // What a hand or a heartbeat adds to the velocity in a second, in mm/s and rad/s.
    private const double SpeedWalk = 60, TurnWalk = 3;
    private const double BendMemory = 1.5, BendLearning = 10, LeastBendShare = 0.02;
    private const double ErrorReach = 12, ErrorMemory = 3;

    private readonly CatheterBody body;
    private readonly ModelError error;
    private readonly ConstantVelocity drift;
    private readonly StateBlock[] blocks;
    private readonly double[] bendVariances;
    private readonly (double Square, double Known)[] bendMeans;
    private readonly double reach;
    private double errorKept;

    public CatheterMotion(CatheterBody body, ModelError error)
    {
        (this.body, this.error) = (body, error);
        drift = new ConstantVelocity(body.Pose, body.Velocity, SpeedWalk, SpeedWalk, SpeedWalk, TurnWalk, TurnWalk, TurnWalk);
        blocks = [body.LocalError, body.Bend, body.Pose, body.Velocity];
        bendVariances = [.. body.Modes.Sigmas.Select(sigma => sigma * sigma)];
        bendMeans = [.. bendVariances.Select(variance => (variance / 2, 0.5))];
        reach = Statistics.Rms(body.Rest.Select(place => place.Length));
    }

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    /// <summary>
    /// Learns each mode's variance v, so that a stiff catheter is learned to be stiff. An estimate a with variance P has
    /// E[a²] = v − P, so v is the mean of a² over the mean of 1 − P/v (MacKay's update).
    /// </summary>
    public void Adapt(GaussianState fast, double seconds)
    {
        Matrix covariance = fast[body.Bend];
        for (int k = 0; k < bendVariances.Length; k++)
        {
            double prior = body.Modes.Sigmas[k] * body.Modes.Sigmas[k], share = Math.Min(1, seconds / BendLearning);
            ref (double Square, double Known) mean = ref bendMeans[k];
            mean.Square = double.Lerp(mean.Square, body.Bend.Values[k] * body.Bend.Values[k], share);
            mean.Known = double.Lerp(mean.Known, Math.Max(0.01, 1 - covariance[k, k] / bendVariances[k]), share);
            bendVariances[k] = Math.Clamp(mean.Square / mean.Known, LeastBendShare * prior, 10 * prior);
        }
    }

    public void Advance(double seconds, Jacobians transition)
    {
        double speed = body.Velocity.Vector.Length + reach * Vec3.From(body.Velocity.Values.AsSpan(3)).Length / 2;
        errorKept = Math.Exp(-seconds * (speed / ErrorReach + 1 / ErrorMemory));
        Fade(body.LocalError, errorKept, transition);
        Fade(body.Bend, Math.Exp(-seconds / BendMemory), transition);
        drift.Advance(seconds, transition);
        if (body.SymmetryAxis != Vec3.Zero)
        {
            HoldRoll(transition);
        }
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
        drift.AddNoise(seconds, covariance);
        covariance[body.LocalError, body.LocalError].AddToDiagonal(error.Common * (1 - errorKept * errorKept));
        Matrix bend = covariance[body.Bend, body.Bend];
        double renewed = 1 - Math.Exp(-2 * seconds / BendMemory);
        for (int k = 0; k < bendVariances.Length; k++)
        {
            bend[k, k] += bendVariances[k] * renewed;
        }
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

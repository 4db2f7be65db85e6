using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// The heart carries all the catheters as it carries the field's shape: p ← p + B Δb + C Δc. The hand alone is then left to each
/// catheter's velocity, and the motion that they share tells the depths b and c between the sensors' readings.
/// </summary>
internal sealed class HeartCarry(ImpedanceField field, VectorBlock deepening, CatheterBody[] bodies) : IProcessModel
{
    private readonly StateBlock[] blocks = [deepening, .. bodies.Select(body => body.Pose)];

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Advance(double seconds, Jacobians transition)
    {
        (Vec3 breath, Vec3 beat) = (field.BreathTravel, field.BeatTravel);
        Vec3 shift = deepening.Values[0] * breath + deepening.Values[1] * beat;
        foreach (CatheterBody body in bodies)
        {
            (body.Pose.Value, body.CarriedVelocity) = (body.Pose.Value.Moved(shift, default), shift / seconds);
            for (int axis = 0; transition.Wanted && axis < 3; axis++)
            {
                Span<double> byDepths = transition[body.Pose, deepening].Row(axis);
                (byDepths[0], byDepths[1]) = (breath[axis], beat[axis]);
            }
        }
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
    }
}

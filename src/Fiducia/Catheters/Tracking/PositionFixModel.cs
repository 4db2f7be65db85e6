using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>An electrode seen in the patient frame by other means, such as X-ray: z = xₑ + lead · ẋₑ + noise.</summary>
internal sealed class PositionFixModel(CatheterBody body) : IMeasurementModel
{
    private readonly StateBlock[] blocks = [.. body.ShapeBlocks, body.Velocity];
    private readonly Matrix factor = new(3, 3);
    private int electrode;
    private Vec3 position;
    private double lead;

    public int Dimension => 3;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    /// <summary>False when the covariance is not positive definite. The lead is the fix's time less the filter's.</summary>
    public bool TrySet(int seenElectrode, Vec3 seenAt, in Mat3 covariance, double leadSeconds)
    {
        (electrode, position, lead) = (seenElectrode, seenAt, leadSeconds);
        covariance.CopyTo(factor);
        return Cholesky.TryFactor(factor);
    }

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        body.Place(withJacobian: true);
        Matrix byShape = body.Jacobian.RowRange(3 * electrode, 3), byPose = byShape.ColumnRange(body.Bend.Dimension, 6);
        for (int axis = 0; axis < 3; axis++)
        {
            residual[axis] = body.Positions[electrode][axis] + lead * Dense.Dot(byPose.Row(axis), body.Velocity.Values) - position[axis];
        }

        Cholesky.SolveTransposed(factor, residual);
        if (jacobians.Wanted)
        {
            // To first order in the turn during the lead.
            byShape.CopyTo(jacobians.All.ColumnRange(0, byShape.Columns));
            for (int axis = 0; axis < 3; axis++)
            {
                Dense.AddScaled(jacobians[body.Velocity].Row(axis), byPose.Row(axis), lead);
            }

            Cholesky.SolveTransposed(factor, jacobians.All);
        }
    }
}

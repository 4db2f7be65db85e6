using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Tests.Estimation;

/// <summary>z = |p + R a − beacon| + noise, for a sensor at a on a body with the pose (p, R).</summary>
internal sealed class RangeModel(PoseBlock body, Vec3 mount, Vec3 beacon, double measured, double sigma) : IMeasurementModel
{
    private readonly StateBlock[] blocks = [body];

    public int Dimension => 1;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Vec3 lever = body.Value.Rotation * mount, ray = body.Value.Position + lever - beacon;
        residual[0] = (ray.Length - measured) / sigma;
        if (jacobians.Wanted)
        {
            // The sensor moves by δp + δθ × lever.
            Vec3 along = ray.Normalized() / sigma;
            along.CopyTo(jacobians[body].Row(0));
            lever.Cross(along).CopyTo(jacobians[body].Row(0)[3..]);
        }
    }
}

public class RangeModelTests
{
    [Fact]
    public void Its_Jacobian_is_right_and_it_moves_the_body()
    {
        var state = new GaussianState();
        var body = state.Add(new PoseBlock("body", new Pose(new Vec3(100, 20, 0), Rotation.FromRotationVector(Vec3.UnitY))), 5, 5, 5, 0.01, 0.01, 0.01);
        var mount = new Vec3(1, 2, 3);
        var model = new RangeModel(body, mount, Vec3.Zero, 108, 0.01);
        JacobianCheck.Verify(model);
        Assert.True(new ExtendedKalmanFilter(state).Update(model, ChiSquare.Gate(1, 5)).Accepted);
        Assert.Equal(108, (body.Value * mount).Length, 0.01);
    }
}

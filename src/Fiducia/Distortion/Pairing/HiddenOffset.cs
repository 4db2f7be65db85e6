using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// Holds the sensor's offset at zero along each of the body's directions that never turn. An offset along such a direction
/// shifts all readings alike, so it cannot be told from a shift of the frame.
/// </summary>
internal sealed class HiddenOffset : IMeasurementModel
{
    // A direction that turns by less than this, 3° RMS, would give an offset made of distortion.
    private const double LeastTurn = 0.052;

    // Per mm: far stiffer than any pair.
    private const double Stiffness = 1e4;

    private readonly PoseBlock sensorToBody;
    private readonly StateBlock[] blocks;
    private readonly Mat3 projector;

    public HiddenOffset(PoseBlock sensorToBody, IReadOnlyCollection<PosePair> pairs)
    {
        (this.sensorToBody, blocks) = (sensorToBody, [sensorToBody]);

        // The variance of R u is uᵀ (I − R̄ᵀR̄) u.
        Mat3 mean = 1.0 / pairs.Count * pairs.Aggregate(default(Mat3), (sum, pair) => sum + pair.Reference.Rotation.ToMatrix());
        var turning = PrincipalAxes.Of(Mat3.Identity - mean.Transposed() * mean);
        projector = Enumerable.Range(0, 3).Where(k => turning.Values[k] < LeastTurn * LeastTurn)
            .Aggregate(default(Mat3), (sum, k) => sum + Mat3.Outer(turning.Axes.Row(k), turning.Axes.Row(k)));
    }

    public bool HoldsAny => projector != default;

    public int Dimension => 3;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        (Stiffness * (projector * sensorToBody.Value.Position)).CopyTo(residual);
        if (jacobians.Wanted)
        {
            (Stiffness * projector).CopyTo(jacobians[sensorToBody]);
        }
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Simulation.Distortion;

/// <summary>
/// What one sensor coil with axis n picks up from each generator coil, n·B, as a tracker that knows of no metal explains it.
/// </summary>
internal sealed class CoilSignals(FieldSource[] coils, PoseBlock sensor, Vec3 coilAxis, double[] signals) : IMeasurementModel
{
    /// <summary>A coil's field at 300 mm: it brings the residuals near 1.</summary>
    public const double TypicalField = 1 / 2.7e7;

    private readonly StateBlock[] blocks = [sensor];

    public int Dimension => coils.Length;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Vec3 position = sensor.Value.Position, n = sensor.Value.Rotation * coilAxis;
        for (int k = 0; k < coils.Length; k++)
        {
            Vec3 field = coils[k].FieldAt(position);
            residual[k] = (n.Dot(field) - signals[k]) / TypicalField;
            if (jacobians.Wanted)
            {
                (coils[k].GradientAt(position, n) / TypicalField).CopyTo(jacobians[sensor].Row(k));
                (n.Cross(field) / TypicalField).CopyTo(jacobians[sensor].Row(k)[3..]);
            }
        }
    }
}

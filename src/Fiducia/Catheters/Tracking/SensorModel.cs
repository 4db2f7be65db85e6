using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// A magnetic sensor's reading: sensorToGenerator = patientToGenerator · catheterToPatient · sensorToCatheter. The
/// catheter is carried on by its velocity to the reading's own time. A sensor on no catheter is fixed to the patient.
/// A 5-DoF reading gives only the two components of the axis at right angles to the measured one.
/// </summary>
internal sealed class SensorModel(PoseBlock patientToGenerator, CatheterBody? body, Pose mount, int degreesOfFreedom) : IMeasurementModel
{
    private readonly StateBlock[] blocks = body is null ? [patientToGenerator] : [patientToGenerator, body.Pose, body.Velocity];

    /// <summary>Sensor to catheter, or to patient.</summary>
    public Pose Mount { get; set; } = mount;

    public Pose Reading { get; set; }

    /// <summary>The reading's time less the filter's, in seconds.</summary>
    public double Lead { get; set; }

    /// <summary>Standard deviations in mm and radians.</summary>
    public (double Position, double Angle) Noise { get; set; }

    public int Dimension => degreesOfFreedom;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public Pose ExpectedInPatient => Carrier * Mount;

    private Vec3 LeadTurn => body is null ? Vec3.Zero : Lead * Vec3.From(body.Velocity.Values.AsSpan(3));

    private Pose Carrier => body?.Pose.Value.Moved(Lead * (body.Velocity.Vector + body.CarriedVelocity), LeadTurn) ?? Pose.Identity;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Pose frame = patientToGenerator.Value, carrier = frame * Carrier, expected = carrier * Mount;
        ((expected.Position - Reading.Position) / Noise.Position).CopyTo(residual);

        // The angular residual, and how it follows a turn of the sensor about the generator's axes.
        Vec3 miss;
        Mat3 byTurn;
        if (degreesOfFreedom == 6)
        {
            miss = expected.Rotation.Minus(Reading.Rotation);
            byTurn = Rotation.LeftJacobian(miss).Inverse();
        }
        else
        {
            Mat3 toReading = Reading.Rotation.Inverse().ToMatrix();
            miss = toReading * expected.Rotation.AxisZ;
            byTurn = toReading * Mat3.Skew(-expected.Rotation.AxisZ);
        }

        for (int i = 3; i < Dimension; i++)
        {
            residual[i] = miss[i - 3] / Noise.Angle;
        }

        if (jacobians.Wanted)
        {
            Fill(jacobians[patientToGenerator], Mat3.Identity, Mat3.Identity, expected.Position - frame.Position, byTurn);
            if (body is not null)
            {
                Mat3 axes = frame.Rotation.ToMatrix();
                Vec3 lever = expected.Position - carrier.Position;
                Fill(jacobians[body.Pose], axes, axes * Rotation.FromRotationVector(LeadTurn).ToMatrix(), lever, byTurn);
                Fill(jacobians[body.Velocity], Lead * axes, Lead * axes * Rotation.LeftJacobian(LeadTurn), lever, byTurn);
            }
        }
    }

    // For a block whose δ shifts and turns the sensor's carrier by these matrices, in the generator's frame.
    private void Fill(Matrix jacobian, in Mat3 shift, in Mat3 turn, Vec3 lever, in Mat3 byTurn)
    {
        (1 / Noise.Position * shift).CopyTo(jacobian);
        (1 / Noise.Position * Mat3.Skew(-lever) * turn).CopyTo(jacobian, 0, 3);
        Mat3 angular = 1 / Noise.Angle * byTurn * turn;
        for (int i = 3; i < Dimension; i++)
        {
            angular.Row(i - 3).CopyTo(jacobian.Row(i)[3..]);
        }
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>The unknowns of a registration, and the scatter by which every pair's mismatch is scaled.</summary>
internal sealed class RegistrationState(Freedom freedom)
{
    public Freedom Freedom => freedom;

    public PoseBlock ReferenceToTracker { get; } = new("the frame between the instruments");

    public PoseBlock SensorToBody { get; } = new("the sensor's offset");

    /// <summary>In mm, for each coordinate.</summary>
    public double ShiftSigma { get; set; } = 1;

    /// <summary>In radians, for each coordinate.</summary>
    public double TurnSigma { get; set; } = 1;

    public Pose Predict(in PosePair pair) => ReferenceToTracker.Value * pair.Reference * SensorToBody.Value;
}

/// <summary>
/// referenceToTracker · bodyToReference · sensorToBody, less the reading: in position, in the z axis unless the sensor
/// gives only a position, and in the x axis too if it gives a whole rotation.
/// </summary>
internal sealed class PairMismatch(RegistrationState state, PosePair pair) : IMeasurementModel
{
    private readonly StateBlock[] blocks = [state.ReferenceToTracker, state.SensorToBody];

    public int Dimension => state.Freedom switch { Freedom.Position => 3, Freedom.Axis => 6, _ => 9 };

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Pose frame = state.ReferenceToTracker.Value, predicted = state.Predict(pair);
        Mat3 bodyToTracker = (frame.Rotation * pair.Reference.Rotation).ToMatrix();
        double weight = 1 / state.ShiftSigma;
        (weight * (predicted.Position - pair.Measured.Position)).CopyTo(residual);
        if (jacobians.Wanted)
        {
            (weight * Mat3.Identity).CopyTo(jacobians[state.ReferenceToTracker]);
            Mat3.Skew(weight * (frame.Position - predicted.Position)).CopyTo(jacobians[state.ReferenceToTracker], 0, 3);
            (weight * bodyToTracker).CopyTo(jacobians[state.SensorToBody]);
        }

        for (int row = 3; row < Dimension; row += 3)
        {
            Vec3 own = row == 3 ? Vec3.UnitZ : Vec3.UnitX, axis = predicted.Rotation * own;
            ((axis - pair.Measured.Rotation * own) / state.TurnSigma).CopyTo(residual[row..]);
            if (jacobians.Wanted)
            {
                Mat3 byTurn = Mat3.Skew(-axis / state.TurnSigma);
                byTurn.CopyTo(jacobians[state.ReferenceToTracker], row, 3);
                (byTurn * bodyToTracker).CopyTo(jacobians[state.SensorToBody], row, 3);
            }
        }
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// A catheter's state and kinematics. An electrode on an arm lies at p + R Σ Exp(θᵢ) dᵢ, summed over the segments dᵢ that
/// lead to it. Segments only turn, so every length along an arm is kept exactly.
/// </summary>
internal sealed class CatheterBody
{
    private readonly bool[] bends;

    public CatheterBody(GaussianState fast, Catheter catheter, int fieldCount)
    {
        Rest = [.. catheter.Electrodes.Select(electrode => electrode.Position)];
        Span = Rest.Max(a => Rest.Max(b => a.DistanceTo(b)));
        Modes = new BendingModes(catheter);
        bends = [.. Enumerable.Range(0, Rest.Length).Select(e => Modes.Arms.Any(arm => arm.Contains(e)))];
        LocalError = fast.Add(new VectorBlock($"{catheter.Name} local error", fieldCount), 1);
        Bend = fast.Add(new VectorBlock($"{catheter.Name} bend", Modes.Sigmas.Length), 1);
        Pose = fast.Add(new PoseBlock($"{catheter.Name} pose"), 1);
        Velocity = fast.Add(new VectorBlock($"{catheter.Name} velocity", 6), 1);
        ShapeBlocks = [Bend, Pose];
        Positions = new Vec3[Rest.Length];
        Jacobian = Matrix.Aligned(3 * Rest.Length, Bend.Dimension + 6);
        SymmetryAxis = FindSymmetryAxis(catheter);
    }

    public Vec3[] Rest { get; }

    /// <summary>The greatest distance between two electrodes at rest.</summary>
    public double Span { get; }

    public BendingModes Modes { get; }

    /// <summary>Catheter to patient.</summary>
    public PoseBlock Pose { get; }

    /// <summary>The rate of the pose's δ, in mm/s and rad/s.</summary>
    public VectorBlock Velocity { get; }

    public VectorBlock Bend { get; }

    /// <summary>What the harmonics miss where the catheter now is, in each field.</summary>
    public VectorBlock LocalError { get; }

    /// <summary>The blocks that the positions depend on, in the order of <see cref="Jacobian"/>'s columns.</summary>
    public StateBlock[] ShapeBlocks { get; }

    /// <summary>The axis, in the catheter's frame, about which a roll changes no measurement; zero if there is none.</summary>
    public Vec3 SymmetryAxis { get; }

    /// <summary>The electrodes in the patient frame, as of the last <see cref="Place"/>.</summary>
    public Vec3[] Positions { get; }

    /// <summary>Three rows an electrode, as of the last <see cref="Place"/> that asked for it.</summary>
    public Matrix Jacobian { get; }

    public bool Bends(int electrode) => bends[electrode];

    /// <summary>Starts afresh from a rough pose, at rest and unbent.</summary>
    public void Restart(TwoStageFilter filter, in Pose pose, double localError)
    {
        const double Shift = 5, Turn = 1, Speed = 30, Turning = 1;
        Pose.Value = pose;
        Array.Clear(Velocity.Values);
        Array.Clear(Bend.Values);
        Array.Clear(LocalError.Values);
        filter.Reset(Pose, Shift, Shift, Shift, Turn, Turn, Turn);
        filter.Reset(Velocity, Speed, Speed, Speed, Turning, Turning, Turning);
        filter.Reset(Bend, Modes.Sigmas);
        filter.Reset(LocalError, localError);
        Place(withJacobian: true);
    }

    public void Place(bool withJacobian)
    {
        Pose pose = Pose.Value;
        Mat3 rotation = pose.Rotation.ToMatrix();
        for (int e = 0; e < Rest.Length; e++)
        {
            Positions[e] = bends[e] ? default : pose.Position + rotation * Rest[e];
        }

        foreach (int[] arm in Modes.Arms)
        {
            PlaceArm(arm, pose.Position, rotation, withJacobian);
        }

        for (int e = 0; withJacobian && e < Rest.Length; e++)
        {
            Mat3.Identity.CopyTo(Jacobian, 3 * e, Bend.Dimension);
            Mat3.Skew(pose.Position - Positions[e]).CopyTo(Jacobian, 3 * e, Bend.Dimension + 3);
        }
    }

    /// <summary>Writes gᵀJ: how an electrode's movement along g depends on the shape blocks.</summary>
    public void Along(int electrode, Vec3 direction, Span<double> row)
    {
        ReadOnlySpan<double> x = Jacobian.Row(3 * electrode), y = Jacobian.Row(3 * electrode + 1), z = Jacobian.Row(3 * electrode + 2);
        for (int k = 0; k < row.Length; k++)
        {
            row[k] = direction.X * x[k] + direction.Y * y[k] + direction.Z * z[k];
        }
    }

    private static Vec3 FindSymmetryAxis(Catheter catheter)
    {
        Vec3[] directions =
        [
            .. catheter.Sensors.Select(sensor => sensor.Axis.Normalized()),
            .. catheter.Sensors.Select(sensor => sensor.Position),
            .. catheter.Electrodes.Select(electrode => electrode.Position),
        ];
        Vec3 longest = directions.MaxBy(direction => direction.Length), axis = longest.Length > 0 ? longest.Normalized() : Vec3.UnitZ;
        bool inLine = directions.All(direction => direction.Cross(axis).Length < 0.01);
        return inLine && catheter.Sensors.All(sensor => sensor.DegreesOfFreedom == 5) ? axis : Vec3.Zero;
    }

    private void PlaceArm(int[] arm, Vec3 position, in Mat3 rotation, bool withJacobian)
    {
        ReadOnlySpan<double> bend = Bend.Values;
        for (int j = 0; j < arm.Length; j++)
        {
            int row = 3 * arm[j];
            ReadOnlySpan<double> aboutX = Modes.Turns.Row(row), aboutY = Modes.Turns.Row(row + 1), aboutZ = Modes.Turns.Row(row + 2);
            var turn = new Vec3(Dense.Dot(aboutX, bend), Dense.Dot(aboutY, bend), Dense.Dot(aboutZ, bend));
            Vec3 segment = Rotation.FromRotationVector(turn) * Modes.Segments[arm[j]];
            Positions[arm[j]] = position += rotation * segment;
            if (withJacobian)
            {
                // Each electrode moves as the one before it, and by −R [segment]× J(θ) δθ.
                Mat3 byTurn = rotation * (Mat3.Skew(-segment) * Rotation.LeftJacobian(turn));
                for (int axis = 0; axis < 3; axis++)
                {
                    Vec3 weights = byTurn.Row(axis);
                    Span<double> own = Jacobian.Row(row + axis), before = j > 0 ? Jacobian.Row(3 * arm[j - 1] + axis) : default;
                    for (int k = 0; k < bend.Length; k++)
                    {
                        own[k] = (j > 0 ? before[k] : 0) + weights.X * aboutX[k] + weights.Y * aboutY[k] + weights.Z * aboutZ[k];
                    }
                }
            }
        }
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// A catheter's state and kinematics. An electrode on an arm lies at p + R Σ Exp(θᵢ) dᵢ, summed over the segments dᵢ that
/// lead to it. The segments turn, and all but a few keep their lengths: see <see cref="BendingModes"/>.
/// </summary>
internal sealed class CatheterBody
{
    private readonly bool[] bends;
    private readonly Vec3[] directions;

    public CatheterBody(GaussianState fast, GaussianState slow, Catheter catheter, int fieldCount)
    {
        Rest = [.. catheter.Electrodes.Select(electrode => electrode.Position)];
        Span = Rest.Max(a => Rest.Max(b => a.DistanceTo(b)));
        Modes = new BendingModes(catheter);
        bends = [.. Enumerable.Range(0, Rest.Length).Select(e => Modes.Arms.Any(arm => arm.Contains(e)))];
        directions = new Vec3[Rest.Length];
        Flaws = new CatheterFlaws(slow, catheter, fieldCount);
        (Habit, MapBend) = (new BendHabit(Modes), slow.Add(new VectorBlock($"{catheter.Name} bend", Modes.Sigmas.Length), Modes.Sigmas));
        LocalError = fast.Add(new VectorBlock($"{catheter.Name} local error", fieldCount), 1);
        Bend = fast.Add(new VectorBlock($"{catheter.Name} bend", Modes.Sigmas.Length), 1);
        Pose = fast.Add(new PoseBlock($"{catheter.Name} pose"), 1);
        Velocity = fast.Add(new VectorBlock($"{catheter.Name} velocity", 6), 1);
        (KnownErrors, Doubts) = (new Matrix(Rest.Length, fieldCount), new double[Rest.Length]);
        Loudness = [.. Rest.Select(_ => 1.0)];
        ShapeBlocks = [Bend, Pose];
        Positions = new Vec3[Rest.Length];
        Jacobian = Matrix.Aligned(3 * Rest.Length, Bend.Dimension + 6);
        SymmetryAxis = FindSymmetryAxis(catheter);
    }

    public Vec3[] Rest { get; }

    /// <summary>The greatest distance between two electrodes at rest.</summary>
    public double Span { get; }

    public BendingModes Modes { get; }

    public CatheterFlaws Flaws { get; }

    /// <summary>Catheter to patient, for the frame in which the sensors lie as the data sheet says.</summary>
    public PoseBlock Pose { get; }

    /// <summary>The rate of the pose's δ, in mm/s and rad/s.</summary>
    public VectorBlock Velocity { get; }

    /// <summary>What the heart adds to that velocity, in mm/s.</summary>
    public Vec3 CarriedVelocity { get; set; }

    public VectorBlock Bend { get; }

    /// <summary>The bend as the slow filter has it.</summary>
    public VectorBlock MapBend { get; }

    public BendHabit Habit { get; }

    /// <summary>What the field's model misses where the catheter now is, in each field.</summary>
    public VectorBlock LocalError { get; }

    /// <summary>A row an electrode: by how much the last keyframe found each field's model too high there.</summary>
    public Matrix KnownErrors { get; }

    /// <summary>The variance of the error that the last keyframe found an electrode to have of its own; mostly 0.</summary>
    public double[] Doubts { get; }

    /// <summary>Each electrode's electrical noise, as a multiple of the usual variance.</summary>
    public double[] Loudness { get; }

    /// <summary>The blocks that the positions depend on, in the order of <see cref="Jacobian"/>'s columns.</summary>
    public StateBlock[] ShapeBlocks { get; }

    /// <summary>The axis, in the catheter's frame, about which a roll changes no measurement; zero if there is none.</summary>
    public Vec3 SymmetryAxis { get; }

    /// <summary>The electrodes in the patient frame, as of the last <see cref="Place"/>.</summary>
    public Vec3[] Positions { get; }

    /// <summary>Three rows an electrode, as of the last <see cref="Place"/> that asked for it.</summary>
    public Matrix Jacobian { get; }

    public Vec3 Centre
    {
        get
        {
            Vec3 sum = Vec3.Zero;
            foreach (Vec3 position in Positions)
            {
                sum += position;
            }

            return sum / Positions.Length;
        }
    }

    public bool Bends(int electrode) => bends[electrode];

    /// <summary>Which way the catheter runs at an electrode, toward its tip, as of the last <see cref="Place"/>.</summary>
    public Vec3 Direction(int electrode) => directions[electrode];

    /// <summary>Starts afresh from a rough pose, at rest and unbent.</summary>
    public void Restart(GaussianState fast, in Pose pose, double localError)
    {
        const double Shift = 5, Turn = 1, Speed = 30, Turning = 1;
        Pose.Value = pose;
        Array.Clear(Velocity.Values);
        Array.Clear(Bend.Values);
        Array.Clear(LocalError.Values);
        Array.Clear(Doubts);
        KnownErrors.Clear();
        fast.Reset(Pose, Shift, Shift, Shift, Turn, Turn, Turn);
        fast.Reset(Velocity, Speed, Speed, Speed, Turning, Turning, Turning);
        fast.Reset(Bend, Modes.Sigmas);
        fast.Reset(LocalError, localError);
        Place(withJacobian: true);
    }

    public void Place(bool withJacobian)
    {
        Pose pose = Pose.Value, built = pose * Flaws.Mount;
        Mat3 rotation = built.Rotation.ToMatrix();
        for (int e = 0; e < Rest.Length; e++)
        {
            if (!bends[e])
            {
                directions[e] = rotation.Column(2);
                Positions[e] = built.Position + rotation * Rest[e] + Flaws.Spacing(e) * directions[e];
            }
        }

        foreach (int[] arm in Modes.Arms)
        {
            PlaceArm(arm, built.Position, rotation, withJacobian);
        }

        for (int e = 0; withJacobian && e < Rest.Length; e++)
        {
            Mat3.Identity.CopyTo(Jacobian, 3 * e, Bend.Dimension);
            Mat3.Skew(pose.Position - Positions[e]).CopyTo(Jacobian, 3 * e, Bend.Dimension + 3);
        }
    }

    /// <summary>Writes gᵀJ: how an electrode's movement along g depends on the shape blocks.</summary>
    public void Along(int electrode, Vec3 direction, Span<double> row) => Along(Jacobian, electrode, direction, row);

    /// <summary>The same for any Jacobian with three rows an electrode.</summary>
    public static void Along(in Matrix jacobian, int electrode, Vec3 direction, Span<double> row) => Dense.Combine(
        row, jacobian.Row(3 * electrode), jacobian.Row(3 * electrode + 1), jacobian.Row(3 * electrode + 2), direction.X,
            direction.Y, direction.Z);

    /// <summary>Writes how the electrodes, as last placed, depend on the geometry's flaws: three rows each.</summary>
    public void CopyByGeometry(Matrix jacobian)
    {
        jacobian.Clear();
        Mat3 axes = Pose.Value.Rotation.ToMatrix(), byTilt = axes * Rotation.LeftJacobian(Flaws.Tilt);
        Vec3 origin = Pose.Value * Flaws.Mount.Position;
        for (int e = 0; e < Rest.Length; e++)
        {
            axes.CopyTo(jacobian, 3 * e, 0);
            (Mat3.Skew(origin - Positions[e]) * byTilt).CopyTo(jacobian, 3 * e, 3);
            Lengthen(e, e);
        }

        foreach (int[] arm in Modes.Arms)
        {
            for (int j = 1; j < arm.Length; j++)
            {
                foreach (int earlier in arm.AsSpan(0, j))
                {
                    Lengthen(arm[j], earlier);
                }
            }
        }

        void Lengthen(int moved, int segment)
        {
            int column = CatheterFlaws.MountSize + segment;
            (jacobian[3 * moved, column], jacobian[3 * moved + 1, column], jacobian[3 * moved + 2, column]) = directions[segment];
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
        double tightening = Modes.Curve.IsCurved ? Modes.TighteningPerMm * bend[^1] : 0;
        for (int j = 0; j < arm.Length; j++)
        {
            int row = 3 * arm[j];
            ReadOnlySpan<double> aboutX = Modes.Turns.Row(row), aboutY = Modes.Turns.Row(row + 1), aboutZ = Modes.Turns.Row(row + 2);
            var turn = new Vec3(Dense.Dot(aboutX, bend), Dense.Dot(aboutY, bend), Dense.Dot(aboutZ, bend));
            ReadOnlySpan<double> stretch = Modes.Stretches.Row(arm[j]);
            (Vec3 preset, Vec3 byTightening) = Modes.Curve.At(arm[j], tightening);
            Mat3 turned = rotation * Rotation.FromRotationVector(turn).ToMatrix();
            Vec3 tangent = preset.Length > 0 ? preset.Normalized() : Vec3.UnitZ, direction = directions[arm[j]] = turned * tangent;
            double longer = Flaws.Spacing(arm[j]) + Dense.Dot(stretch, bend);
            Vec3 segment = (preset.Length + longer) * direction;
            Positions[arm[j]] = position += segment;
            if (withJacobian && bend.Length > 0)
            {
                // Each electrode moves as the one before it, as its segment stretches, and by −[segment]× R J(θ) δθ.
                Mat3 byTurn = Mat3.Skew(-segment) * rotation * Rotation.LeftJacobian(turn);
                Vec3 swing = preset.Length > 0 ? (byTightening - byTightening.Dot(tangent) * tangent) / preset.Length : default;
                Vec3 byLastMode = Modes.TighteningPerMm * (turned * (byTightening + longer * swing));
                for (int axis = 0; axis < 3; axis++)
                {
                    Span<double> own = Jacobian.Row(row + axis)[..bend.Length];
                    Vec3 weights = byTurn.Row(axis);
                    Dense.Combine(own, aboutX, aboutY, aboutZ, weights.X, weights.Y, weights.Z);
                    Dense.AddScaled(own, stretch, direction[axis]);
                    own[^1] += byLastMode[axis];
                    if (j > 0)
                    {
                        Dense.AddScaled(own, Jacobian.Row(3 * arm[j - 1] + axis)[..bend.Length], 1);
                    }
                }
            }
        }
    }
}

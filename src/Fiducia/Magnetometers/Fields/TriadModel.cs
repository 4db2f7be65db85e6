using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>Three small coils, each with its own moment and centre, as the rows of two matrices.</summary>
internal sealed class Triad(string name)
{
    public VectorBlock Moments { get; } = new($"the {name}'s moments", 9);

    /// <summary>Each coil's offset from <see cref="Centre"/>.</summary>
    public VectorBlock Offsets { get; } = new($"the {name}'s offsets", 9);

    public VectorBlock Centre { get; } = new($"the {name}'s centre", 3);

    public Mat3 MomentRows
    {
        get => Mat3.From(new Matrix(Moments.Values, 3, 3));
        set => value.CopyTo(new Matrix(Moments.Values, 3, 3));
    }

    public Vec3 PlaceOf(int coil) => Centre.Vector + Vec3.From(Offsets.Values.AsSpan(3 * coil));
}

/// <summary>
/// The nine couplings of a fixed triad of dipoles with a moving one: Cᵢⱼ = (R uⱼ)·B(p + R oⱼ − sᵢ, mᵢ). They are weighed by
/// their common size, because a tracker's errors are in proportion to it.
/// </summary>
internal sealed class TriadModel(Triad source, Triad sensor, PoseBlock pose, Mat3 couplings, bool calibrating) : IMeasurementModel
{
    /// <summary>The error assumed of a coupling, as a share of the nine's root sum of squares.</summary>
    public const double RelativeError = 0.002;

    // Its field is (3r̂r̂ᵀ − I) m/r³, with no constant.
    private static readonly Coil Unit = Coil.Dipole(1e-14);

    private readonly double weight = 1 / (RelativeError * Size(couplings));

    private readonly StateBlock[] blocks = calibrating
        ? [source.Moments, source.Offsets, source.Centre, sensor.Moments, sensor.Offsets, sensor.Centre]
        : [pose];

    public int Dimension => 9;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public static double Size(in Mat3 matrix) => Math.Sqrt((matrix * matrix.Transposed()).Trace);

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Rotation rotation = pose.Value.Rotation, back = rotation.Inverse();
        for (int row = 0; row < 9; row++)
        {
            (int i, int j) = (row / 3, row % 3);
            Vec3 moment = source.MomentRows.Row(i), axis = moment.Normalized(), arm = rotation * sensor.PlaceOf(j);
            FieldSample sample = Unit.Sample(pose.Value.Position + arm - source.PlaceOf(i), axis);
            FieldResponse response = sample.Along(weight * (rotation * sensor.MomentRows.Row(j)));
            residual[row] = moment.Length * response.Value - weight * couplings[i, j];
            Vec3 byShift = moment.Length * response.BySensorShift;
            if (jacobians.Wanted && calibrating)
            {
                Write(jacobians, row, source, i, response.ByMoment(axis), -byShift);
                Write(jacobians, row, sensor, j, weight * moment.Length * (back * sample.Field), back * byShift);
            }
            else if (jacobians.Wanted)
            {
                byShift.CopyTo(jacobians[pose].Row(row));
                (moment.Length * response.BySensorTurn + arm.Cross(byShift)).CopyTo(jacobians[pose].Row(row)[3..]);
            }
        }
    }

    private static void Write(in Jacobians jacobians, int row, Triad triad, int coil, Vec3 byMoment, Vec3 byPlace)
    {
        byMoment.CopyTo(jacobians[triad.Moments].Row(row)[(3 * coil)..]);
        byPlace.CopyTo(jacobians[triad.Offsets].Row(row)[(3 * coil)..]);
        byPlace.CopyTo(jacobians[triad.Centre].Row(row));
    }
}

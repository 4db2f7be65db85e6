using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// A catheter's pose from one instant, for the filter to start from: the rigid fit of its rest shape to its sensors'
/// readings and to each electrode's own inversion of the field. Sensors prevail, and electrodes settle what they leave.
/// </summary>
internal sealed class PoseGuess(JointState state, CatheterBody body, CatheterSensor[] sensors)
{
    private const double AxisLength = 10, SensorWeight = 1000;

    // An inversion that ends further than this from the field's origin or from its measurement, in mm, has failed.
    private const double Farthest = 200, WorstMisfit = 8;

    private readonly Vec3[] rest = new Vec3[Math.Max(body.Rest.Length, 3 * sensors.Length)];
    private readonly Vec3[] seen = new Vec3[Math.Max(body.Rest.Length, 3 * sensors.Length)];
    private readonly Jet[] fields = new Jet[state.Graph.FieldCount];

    public Pose FromSensors()
    {
        int count = ListSensors();
        return RigidFit.Points(rest.AsSpan(0, count), seen.AsSpan(0, count));
    }

    /// <summary>False when the measurements do not have the catheter's shape, as in a sheath or outside the body.</summary>
    public bool TryFromElectrodes(Matrix measured, ReadOnlySpan<bool> usable, out Pose pose)
    {
        pose = default;
        int count = ListSensors();
        bool anchored = count > 0;
        Mat3 correlation = SensorWeight * Correlation(count, out Vec3 sensorRest, out Vec3 sensorSeen);

        count = DropStrays(ListElectrodes(measured, usable, anchored));
        if (count < Math.Min(body.Rest.Length, Math.Max(2, body.Rest.Length / 3)))
        {
            return false;
        }

        Mat3 own = Correlation(count, out Vec3 restCentre, out Vec3 seenCentre);
        Rotation alone = RigidFit.BestRotation(own), rotation = RigidFit.BestRotation(correlation + own);
        double misfit = 0, size = 0;
        for (int i = 0; i < count; i++)
        {
            misfit += (alone * (rest[i] - restCentre) - (seen[i] - seenCentre)).LengthSquared / count;
            size += (rest[i] - restCentre).LengthSquared / count;
        }

        pose = new Pose(anchored ? sensorSeen - rotation * sensorRest : seenCentre - rotation * restCentre, rotation);
        return misfit <= 0.5 * size;
    }

    private int ListSensors()
    {
        int count = 0;
        foreach (CatheterSensor sensor in sensors)
        {
            for (int k = 0; sensor.IsFresh && k < sensor.Model.Dimension - 3; k++)
            {
                Vec3 point = k == 0 ? Vec3.Zero : AxisLength * (k == 1 ? Vec3.UnitZ : Vec3.UnitX);
                rest[count] = sensor.Model.Mount * point;
                seen[count++] = state.Frame.ToGenerator.Value.Inverse() * (sensor.Model.Reading * point);
            }
        }

        return count;
    }

    // With a sensor the field may be unlearned where the catheter is, so only its linear part is used, for the roll.
    private int ListElectrodes(Matrix measured, ReadOnlySpan<bool> usable, bool anchored)
    {
        int count = 0;
        for (int e = 0; e < usable.Length; e++)
        {
            Vec3 place = state.Field.Origin;
            double misfit = double.NaN;
            for (int iteration = 0; usable[e] && iteration < (anchored ? 1 : 10); iteration++)
            {
                Vec3 step = NewtonStep(place, measured.Row(e), out misfit);
                place += anchored ? step : Math.Min(1, SolidHarmonics.Radius / 2 / step.Length) * step;
            }

            if (usable[e] && place.DistanceTo(state.Field.Origin) < Farthest && (anchored || misfit < WorstMisfit))
            {
                (rest[count], seen[count]) = (body.Rest[e], place);
                count++;
            }
        }

        return count;
    }

    private Vec3 NewtonStep(Vec3 place, ReadOnlySpan<double> measured, out double misfit)
    {
        state.Field.Evaluate(place, fields);
        for (int f = 0; f < fields.Length; f++)
        {
            fields[f] += new Jet(state.Waves.Offset.Values[f], default);
        }

        (Mat3 normal, Vec3 pull, double squares) = (1e-4 * Mat3.Identity, Vec3.Zero, 0);
        for (int c = 0; c < state.Channels.Count; c++)
        {
            Jet channel = state.Channels.Of(c, fields);
            double miss = measured[c] - channel.Value;
            normal += Mat3.Outer(channel.Gradient, channel.Gradient);
            pull += miss * channel.Gradient;
            squares += miss * miss;
        }

        misfit = Math.Sqrt(squares);
        return normal.Inverse() * pull;
    }

    // An electrode that is much further from the median than the catheter is long is faulty.
    private int DropStrays(int count)
    {
        Span<double> sorted = stackalloc double[count], median = stackalloc double[3];
        for (int axis = 0; axis < 3; axis++)
        {
            for (int i = 0; i < count; i++)
            {
                sorted[i] = seen[i][axis];
            }

            median[axis] = Statistics.MedianInPlace(sorted);
        }

        int kept = 0;
        for (int i = 0; i < count; i++)
        {
            if (seen[i].DistanceTo(Vec3.From(median)) <= 1.5 * body.Span + 1)
            {
                (rest[kept], seen[kept]) = (rest[i], seen[i]);
                kept++;
            }
        }

        return kept;
    }

    private Mat3 Correlation(int count, out Vec3 restCentre, out Vec3 seenCentre)
    {
        (restCentre, seenCentre) = (Vec3.Zero, Vec3.Zero);
        Mat3 sum = default;
        for (int i = 0; i < count; i++)
        {
            restCentre += rest[i] / count;
            seenCentre += seen[i] / count;
            sum += Mat3.Outer(seen[i], rest[i]);
        }

        return sum - count * Mat3.Outer(seenCentre, restCentre);
    }
}

using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>One amplitude of a link, with the inverse of its standard deviation.</summary>
internal readonly record struct Reading(int Coil, int Axis, double Field, double Weight);

/// <summary>
/// What one sensor reads of one source's coils: gain · strength · u·B(sensor − source, n), for a channel along u and a
/// coil along n.
/// </summary>
internal sealed class LinkModel : IMeasurementModel
{
    private readonly Network network;
    private readonly StateBlock[] blocks;

    /// <param name="network">Holds the coil size.</param>
    /// <param name="source">Owns the coils.</param>
    /// <param name="sensor">Owns the channels.</param>
    /// <param name="readings">Those of one coil should be adjacent, so that its field is worked out once.</param>
    /// <param name="unknowns">The blocks to estimate; all others count as known.</param>
    public LinkModel(Network network, Node source, Node sensor, Reading[] readings, IReadOnlySet<StateBlock> unknowns)
    {
        (this.network, Source, Sensor, Readings) = (network, source, sensor, readings);
        StateBlock[] all =
            [sensor.Pose, sensor.GainErrors, sensor.Skew, source.Pose, source.StrengthErrors, source.CoilTilts, network.LogCoilSize];
        blocks = Array.FindAll(all, block => unknowns.Contains(block) && (source.IsSensor || block != network.LogCoilSize));
    }

    public Node Source { get; }

    public Node Sensor { get; }

    public Reading[] Readings { get; }

    public int Dimension => Readings.Length;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Span<FieldSample> fields = stackalloc FieldSample[3];
        ReadOnlySpan<Vec3> channels = [Sensor.ChannelDirection(0), Sensor.ChannelDirection(1), Sensor.ChannelDirection(2)];
        (Vec3 offset, double size) = (Sensor.Position - Source.Position, network.CoilSizeOf(Source));
        for (int row = 0; row < Readings.Length; row++)
        {
            (int coil, int axis, double field, double weight) = Readings[row];
            if (row == 0 || coil != Readings[row - 1].Coil)
            {
                fields[coil] = Source.Coil!.Sample(offset, Source.CoilDirection(coil), size);
            }

            residual[row] = weight * (Sensor.Gain(axis) * Source.Strength(coil) * channels[axis].Dot(fields[coil].Field) - field);
        }

        if (jacobians.Wanted)
        {
            Differentiate(fields, channels, jacobians.All);
        }
    }

    // A change δv of a direction v, in the node's frame, is the turn v × δv / |v|².
    private static Vec3 ByLean(Node node, Vec3 byTurn, Vec3 direction) =>
        (node.Pose.Value.Rotation.Inverse() * byTurn).Cross(direction) / direction.LengthSquared;

    private static void Write(Span<double> byPose, double scale, in Vec3 byShift, in Vec3 byTurn)
    {
        (byPose[5], byPose[4], byPose[3]) = (scale * byTurn.Z, scale * byTurn.Y, scale * byTurn.X);
        (byPose[2], byPose[1], byPose[0]) = (scale * byShift.Z, scale * byShift.Y, scale * byShift.X);
    }

    private void Differentiate(ReadOnlySpan<FieldSample> fields, ReadOnlySpan<Vec3> channels, in Matrix jacobian)
    {
        for (int row = 0; row < Readings.Length; row++)
        {
            (int coil, int axis, _, double weight) = Readings[row];
            FieldResponse response = fields[coil].Along(channels[axis]);
            double gain = Sensor.Gain(axis), strength = Source.Strength(coil), scale = weight * gain * strength;
            Span<double> rest = jacobian.Row(row);
            foreach (StateBlock block in blocks)
            {
                Span<double> by = rest[..block.Dimension];
                rest = rest[block.Dimension..];
                if (block == Sensor.Pose)
                {
                    Write(by, scale, response.BySensorShift, response.BySensorTurn);
                }
                else if (block == Source.Pose)
                {
                    Write(by, scale, -response.BySensorShift, response.ByCoilTurn);
                }
                else if (block == Sensor.GainErrors)
                {
                    by[axis] = weight * strength * response.Value;
                }
                else
                {
                    DifferentiateByCalibration(block, Readings[row], response, scale, by);
                }
            }
        }
    }

    private void DifferentiateByCalibration(
        StateBlock block, Reading reading, in FieldResponse response, double scale, Span<double> by)
    {
        (int coil, int axis, _, _) = reading;
        if (block == Sensor.Skew)
        {
            Vec3 byLean = scale * ByLean(Sensor, response.BySensorTurn, Sensor.LocalChannel(axis));
            (int first, int second) = (Node.Next(axis), Node.Next(axis, 2));
            (by[second], by[first]) = (Sensor.Senses(first) ? byLean[first] : 0, Sensor.Senses(second) ? byLean[second] : 0);
        }
        else if (block == Source.CoilTilts)
        {
            Vec3 byLean = scale * ByLean(Source, response.ByCoilTurn, Source.LocalCoil(coil));
            (by[2 * coil], by[2 * coil + 1]) = (byLean[Node.Next(coil)], byLean[Node.Next(coil, 2)]);
        }
        else if (block == Source.StrengthErrors)
        {
            by[coil] = scale * response.Value / Source.Strength(coil);
        }
        else
        {
            by[0] = scale * response.ByLogRadius;
        }
    }
}

using Fiducia.Geometry;

namespace Fiducia.Magnetometers;

/// <summary>Finds the coils of sources without a pose from located sensors, whose own uncertainty counts as further noise.</summary>
internal sealed class HeadCoilFinder(ArrayFit fit, IReadOnlyList<SensorEstimate> sensors)
{
    private readonly Network network = fit.Couplings.Network;

    /// <summary>Takes a coil's line, and readings by true channel line. Null if they do not tell where it is.</summary>
    public SourceCoil? Find(int coil, IEnumerable<(int Channel, double Field, double Noise)> readings, Vec3? near = null)
    {
        Node source = network.OwnerOf(coil);
        var usable = readings.Where(reading => sensors[reading.Channel / 3].Gains[reading.Channel % 3] is not null).ToList();
        double[] fields = [.. usable.Select(reading => reading.Field / network.OwnerOf(reading.Channel).Gain(reading.Channel % 3))];
        CoilEstimate? Locate(CoilEstimate? before) => CoilLocator.TryLocate(
            usable.ConvertAll(reading => ChannelAt(reading.Channel, reading.Noise, source.Coil!, before)),
            fields, source.Coil, before?.Position ?? near);

        return Locate(null) is { } first && Locate(first) is { } second
            ? new SourceCoil { Source = source.Name, Axis = (SensorAxis)(coil % 3), Estimate = second with { Status = first.Status } }
            : null;
    }

    private FieldChannel ChannelAt(int line, double statedNoise, Coil coil, CoilEstimate? found)
    {
        UncertainPose sensor = sensors[line / 3].SensorToHelmet!.Value;
        Vec3 direction = network.OwnerOf(line).ChannelDirection(line % 3);
        double variance = Math.Pow(fit.Noise.Sigma(line, statedNoise, 0), 2);
        if (found is not null)
        {
            // A fit knows a gain about as well as it knows an angle.
            FieldResponse response = coil.Sample(sensor.Pose.Position - found.Position, found.Moment.Normalized())
                .Along(found.Moment.Length / coil.Moment * direction);
            variance += response.BySensorShift.Dot(sensor.PositionCovariance * response.BySensorShift)
                + response.BySensorTurn.Dot(sensor.RotationCovariance * response.BySensorTurn)
                + response.Value * response.Value
                    * (sensor.RotationCovariance.Trace - direction.Dot(sensor.RotationCovariance * direction));
        }

        return new FieldChannel { Position = sensor.Pose.Position, Direction = direction, NoisePicotesla = Math.Sqrt(variance) };
    }
}

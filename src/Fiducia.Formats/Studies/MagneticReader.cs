using Fiducia.Catheters;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Studies;

/// <summary>What a magnetic sensor reported. A 5-DoF sensor's axis is the pose's z axis.</summary>
internal readonly record struct SensorReading(double Time, string Sensor, Pose SensorToGenerator);

/// <summary>Streams a magnetic table's readings, and passes over the rows of a sensor that was not seen.</summary>
internal sealed class MagneticReader
{
    // Each sensor may have its own clock tick, so rows of different sensors may be out of order by this many seconds.
    private const double MostDisorder = 0.1;

    // No tracker reaches this far. NDI writes -3.697314E28 for a sensor that it has lost.
    private const double FarthestMm = 10_000, LostMarker = -1e28;

    // When this many first readings all lie this near the generator's origin, they are in metres.
    private const int FirstReadings = 100;
    private const double NearestMm = 2;

    private readonly TableReader table;
    private readonly Column time;
    private readonly Column[] position, orientation;
    private readonly NameIndex sensors;
    private readonly double[] lastTimes;
    private double latest = double.NegativeInfinity, farthest;
    private long count;

    public MagneticReader(TableReader table, StudySetup setup, Action<string>? warn)
    {
        this.table = table;
        string[] reference = setup.Reference is null ? [] : [setup.Reference.Name];
        time = table.Require(ColumnNames.Time);
        sensors = new NameIndex(table, StudyColumns.Sensor, [.. reference, .. setup.Sensors.Select(sensor => sensor.Name)], warn);
        position = table.RequireAll(ColumnNames.Position);
        bool needsRoll = reference.Length > 0 || setup.Sensors.Any(sensor => sensor.DegreesOfFreedom == 6);
        orientation = table.FindAll(ColumnNames.Quaternion) ?? (needsRoll ? null : table.FindAll(ColumnNames.Axis))
            ?? table.RequireAll(ColumnNames.Quaternion);
        lastTimes = [.. sensors.Names.Select(_ => double.NegativeInfinity)];
    }

    /// <summary>The next reading, or null at the end.</summary>
    public SensorReading? Read()
    {
        while (table.Read())
        {
            if (sensors.Current() is >= 0 and var sensor && ReadPose() is { } pose)
            {
                return new SensorReading(ReadTime(sensor), sensors.Names[sensor], pose);
            }
        }

        sensors.Finish();
        return null;
    }

    private double ReadTime(int sensor)
    {
        double at = table.Number(time);
        if (at <= lastTimes[sensor] || at < latest - MostDisorder)
        {
            throw table.Error(time, at == lastTimes[sensor]
                ? $"{Spelling.Quote(sensors.Names[sensor])} has the time {at} twice. Remove the repeat, "
                    + "or save the times with more decimals."
                : $"the time goes back from {latest} to {at}. Sort the rows by time.");
        }

        latest = Math.Max(latest, at);
        return lastTimes[sensor] = at;
    }

    private Pose? ReadPose()
    {
        bool quaternion = orientation.Length == 4;
        double w = quaternion ? table.NumberOrNaN(orientation[0]) : 0;
        var v =
            new Vec3(table.NumberOrNaN(orientation[^3]), table.NumberOrNaN(orientation[^2]), table.NumberOrNaN(orientation[^1]));
        double length = Math.Sqrt(w * w + v.LengthSquared);
        if (table.VectorOrNull(position) is not { X: > LostMarker } place || !(length > 0))
        {
            return null;
        }

        CheckUnit(place);
        return Math.Abs(length - 1) < 0.05
            ? new Pose(place, quaternion ? Rotation.FromQuaternion(w, v.X, v.Y, v.Z) : Rotation.Between(Vec3.UnitZ, v))
            : throw table.Error(
                $"the {(quaternion ? "quaternion" : "axis")} has the length {length:G3}, not 1. Check which columns hold it.");
    }

    private void CheckUnit(Vec3 place)
    {
        farthest = Math.Max(farthest, place.Length);
        if (farthest > FarthestMm)
        {
            throw table.Error(
                $"the sensor is {farthest:G3} mm from the generator, beyond any tracker's reach. Give positions in mm.");
        }

        if (++count == FirstReadings && farthest < NearestMm)
        {
            throw table.Error($"every sensor is within {NearestMm} mm of the generator. "
                + "If the positions are in metres, add --columns \"x_mm=x_mm*1000,y_mm=y_mm*1000,z_mm=z_mm*1000\".");
        }
    }
}

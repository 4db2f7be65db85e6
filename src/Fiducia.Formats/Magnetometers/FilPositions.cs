using System.Text.RegularExpressions;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;
using Fiducia.Magnetometers;

namespace Fiducia.Formats.Magnetometers;

/// <summary>
/// The FIL layout that MNE, FieldTrip and SPM read: a row for each channel, with its name, position and direction. A
/// channel's name is its sensor's with an axis at the end.
/// </summary>
internal sealed partial record FilPositions(IReadOnlyList<ArraySensor> Sensors, IReadOnlyDictionary<ChannelName, string> Names)
{
    public static readonly string[] Columns = ["name", "Px", "Py", "Pz", "Ox", "Oy", "Oz"];

    // Two channels of a sensor whose directions have a larger cosine than this cannot be two of its axes.
    private const double MostParallel = 0.5;

    private const double LeastSizeMm = 50;

    public static FilPositions Read(TableReader table)
    {
        Column[] columns = table.RequireAll(Columns);
        Dictionary<ChannelName, string> names = [];
        Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase);
        List<(ChannelName Channel, Vec3? Position, Vec3? Direction)> rows = [];
        while (table.Read())
        {
            string name = table.Name(columns[0]);
            (ChannelName channel, Vec3? direction) = (Split(name), table.VectorOrNull(columns[4..]));
            spellings.TryAdd(channel.Sensor, channel.Sensor);
            channel = channel with { Sensor = spellings[channel.Sensor] };
            if (!names.TryAdd(channel, name) || names.Count > 3 * ArraySetup.MostMembers)
            {
                throw table.Error(
                    columns[0],
                    $"{Spelling.Quote(name)} repeats a channel, or there are more than {ArraySetup.MostMembers} sensors.");
            }

            rows.Add(direction?.Length is 0 or double.PositiveInfinity
                ? throw table.Error(columns[4], "the direction has no length. Give a unit vector, or n/a.")
                : (channel, table.VectorOrNull(columns[1..4]), direction?.Normalized()));
        }

        double toMillimetres = GuessUnit([.. rows.Select(row => row.Position).OfType<Vec3>()]);
        return new FilPositions(
            [.. rows.GroupBy(row => row.Channel.Sensor).Select(sensor => Assemble(table, [.. sensor], toMillimetres))], names);
    }

    /// <summary>Writes under a layout's names, or else as SENSOR-X, in the unit that MNE will take the positions to have.</summary>
    public static void Write(
        TableWriter table, IEnumerable<ChannelEstimate> channels, FilPositions? layout, Action<string>? warn = null)
    {
        // MNE takes a size of 50 to 500 as mm, of 5 to 50 as cm, and one under 0.05 as metres.
        double size = SizeOf([.. channels.Select(channel => channel.Position)]);
        bool inMetres = size < LeastSizeMm;
        if (inMetres || size >= 10 * LeastSizeMm)
        {
            warn?.Invoke(inMetres
                ? $"The array is under {LeastSizeMm} mm across, so positions.tsv is in metres: MNE would take mm for cm."
                : $"The array is over {10 * LeastSizeMm} mm across, so MNE will not take positions.tsv to be in mm, as it is.");
        }

        foreach (ChannelEstimate channel in channels)
        {
            table.Text(layout?.Names.GetValueOrDefault(new(channel.Sensor, channel.Axis)) ?? $"{channel.Sensor}-{channel.Axis}")
                .Vector((inMetres ? 1e-3 : 1) * channel.Position, decimals: inMetres ? 7 : 4).Axis(channel.Direction).EndRow();
        }
    }

    // RAD and TAN are older names of z and y. A name with no axis is a sensor that measures z alone.
    private static ChannelName Split(string name) => AxisSuffix().Match(name) is { Success: true } match
        ? new(match.Groups["sensor"].Value, match.Groups["axis"].Value.ToUpperInvariant() switch
        {
            "X" => SensorAxis.X,
            "Y" or "TAN" => SensorAxis.Y,
            _ => SensorAxis.Z,
        })
        : new(name, SensorAxis.Z);

    [GeneratedRegex(
        @"^(?<sensor>.*[^-_. ])(?:[-_. ](?<axis>[XYZ]|RAD|TAN)| ?\[(?<axis>[XYZ])\])$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex AxisSuffix();

    // The file states no unit. Like MNE, take the power of ten, from mm to m, that makes the array 50 to 500 mm across.
    private static double GuessUnit(Vec3[] positions)
    {
        double size = SizeOf(positions);

        // A patch of a few sensors in mm is small too, but lies a head's radius from the origin.
        const double LeastHeadRadiusMm = 40;
        double reach = positions.Select(position => position.Length).DefaultIfEmpty().Max();
        return reach > LeastHeadRadiusMm ? 1
            : size == 0 ? (reach < 1 ? 1000 : 1)
            : size < 0.5 ? 1000 : size < 5 ? 100 : size < LeastSizeMm ? 10 : 1;
    }

    // As MNE measures it: the diagonal of the box that holds the middle four fifths along each axis.
    private static double SizeOf(Vec3[] positions)
    {
        double Quantile(int axis, double share) => Numerics.Statistics.Quantile(positions.Select(p => p[axis]), share);
        double Range(int axis) => Quantile(axis, 0.9) - Quantile(axis, 0.1);
        return new Vec3(Range(0), Range(1), Range(2)).Length;
    }

    private static ArraySensor Assemble(
        TableReader table, (ChannelName Channel, Vec3? Position, Vec3? Direction)[] rows, double toMillimetres)
    {
        var known = rows.Where(row => row.Direction is not null)
            .Select(row => (row.Channel.Axis, Direction: row.Direction!.Value)).ToArray();
        if (known.Any(a => known.Any(b => a.Axis != b.Axis && Math.Abs(a.Direction.Dot(b.Direction)) > MostParallel)))
        {
            throw new FiduciaException($"{table.FileName}: "
                + $"the axes of {Spelling.Quote(rows[0].Channel.Sensor)} are far from right angles. Check Ox, Oy and Oz.");
        }

        // x counts least, so that of a left-handed sensor it is the axis that the fit then finds reversed.
        Mat3 axes = known.Aggregate(default(Mat3), (sum, row) =>
            sum + Mat3.Outer((row.Axis == SensorAxis.X ? 0.1 : 1) * row.Direction, Vec3.Unit((int)row.Axis)));
        Vec3[] positions = [.. rows.Select(row => row.Position).OfType<Vec3>()];
        return new ArraySensor
        {
            Name = rows[0].Channel.Sensor,
            Axes = [.. rows.Select(row => row.Channel.Axis).Order()],
            DesignPosition = positions.Length > 0 ? toMillimetres * Vec3.Mean(positions) : null,
            DesignOrientation = known switch
            {
                [] => null,
                [var only] => Rotation.Between(Vec3.Unit((int)only.Axis), only.Direction),
                _ => RigidFit.BestRotation(axes),
            },
        };
    }
}

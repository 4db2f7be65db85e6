using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Formats.Json;
using Fiducia.Geometry;
using Fiducia.Magnetometers;

namespace Fiducia.Formats.Magnetometers;

[JsonFile("array")]
[Description("A magnetometer array, its coils, and the files that hold what it measured.")]
internal sealed record ArrayJson
{
    [Description("The axes that each sensor measures. The default is all three.")]
    public IReadOnlyList<SensorAxis>? Axes { get; init; }

    [Description("The axes that have a coil. The default is those that are measured.")]
    public IReadOnlyList<SensorAxis>? CoilAxes { get; init; }

    [Description("Each coil of the sensors. Leave it out if they drive none.")]
    public CoilEntry? Coil { get; init; }

    [Description("The sensors. Give these or \"positions\".")]
    public IReadOnlyList<SensorEntry>? Sensors { get; init; }

    [Description("A FIL positions.tsv that gives the sensors, their axes and their design poses.")]
    public string? Positions { get; init; }

    [Description("Coils outside the sensors.")]
    public IReadOnlyList<SourceEntry>? Sources { get; init; }

    [Description("A table of demodulated fields. Give this, or a recording and its schedule.")]
    public string? Amplitudes { get; init; }

    [Description("A table of raw samples.")]
    public string? Recording { get; init; }

    [Description("A table that says which coil was on when.")]
    public string? Schedule { get; init; }

    [JsonPropertyName("mains_hz")]
    [Description("The mains frequency to reject, or 0 for none. The default rejects both 50 and 60.")]
    public double? Mains { get; init; }

    [JsonPropertyName("settle_s")]
    [Description("The time to leave out after a coil is switched. The default is 0.005.")]
    public double? Settle { get; init; }

    public static ArrayJson From(ArraySetup setup)
    {
        ArraySensor first = setup.Sensors[0];
        return new()
        {
            Axes = first.Axes,
            Coil = first.Coil is { } coil ? CoilEntry.From(coil) : null,
            Sensors = [.. setup.Sensors.Select(sensor => new SensorEntry
            {
                Name = sensor.Name,
                Position = sensor.DesignPosition,
                Orientation = sensor.DesignOrientation,
                Axes = sensor.Axes.SequenceEqual(first.Axes) ? null : sensor.Axes,
                CoilAxes = sensor.CoilAxes,
                Coil = sensor.Coil == first.Coil || sensor.Coil is null ? null : CoilEntry.From(sensor.Coil),
            })],
            Sources = setup.Sources.Count == 0 ? null : [.. setup.Sources.Select(source => new SourceEntry
            {
                Name = source.Name,
                Coil = CoilEntry.From(source.Coil),
                Axes = source.Axes,
                Position = source.SourceToHelmet?.Position,
                Orientation = source.SourceToHelmet?.Rotation,
            })],
        };
    }

    /// <param name="layout">The sensors of the file that "positions" names.</param>
    public ArraySetup ToSetup(IEnumerable<ArraySensor>? layout)
    {
        Coil? shared = Coil?.ToCoil();
        var setup = new ArraySetup
        {
            Sensors = layout is not null
                ? [.. layout.Select(sensor => sensor with { Coil = shared, CoilAxes = CoilAxes })]
                : [.. (Sensors ?? []).Select(sensor => new ArraySensor
                {
                    Name = sensor.Name,
                    Axes = sensor.Axes ?? Axes ?? Enum.GetValues<SensorAxis>(),
                    CoilAxes = sensor.CoilAxes ?? CoilAxes,
                    Coil = sensor.Coil?.ToCoil() ?? shared,
                    DesignPosition = sensor.Position,
                    DesignOrientation = sensor.Orientation,
                })],
            Sources = [.. (Sources ?? []).Select(source => source.ToSource())],
        };
        setup.Validate();
        return setup;
    }

    internal sealed record SensorEntry
    {
        public required string Name { get; init; }

        [Description("The design position in mm. It starts the search and sets the frame.")]
        public Vec3? Position { get; init; }

        [Description("The design's rotation from sensor to helmet.")]
        public Rotation? Orientation { get; init; }

        public IReadOnlyList<SensorAxis>? Axes { get; init; }

        public IReadOnlyList<SensorAxis>? CoilAxes { get; init; }

        public CoilEntry? Coil { get; init; }
    }

    internal sealed record SourceEntry
    {
        public required string Name { get; init; }

        public required CoilEntry Coil { get; init; }

        [Description("The axes that have a coil. The default is z.")]
        public IReadOnlyList<SensorAxis>? Axes { get; init; }

        [Description("The known position in mm. Without one, the source's coils are found from the sensors.")]
        public Vec3? Position { get; init; }

        [Description("The rotation from source to helmet.")]
        public Rotation? Orientation { get; init; }

        [Description("For one coil on z, its direction, instead of an orientation.")]
        public Vec3? Direction { get; init; }

        public ExternalSource ToSource()
        {
            string? fault = (Position, Orientation, Direction) switch
            {
                (null, null, null) => null,
                (null, _, _) => "has an orientation or direction, but no position",
                (_, null, null) or (_, not null, not null) => "needs either an orientation or a direction",
                (_, _, { Length: not (> 0 and < double.PositiveInfinity) }) => "needs a direction that is not zero",
                (_, _, not null) when Axes is not (null or [SensorAxis.Z]) =>
                    "has a coil on x or y, so it needs an orientation, not a direction",
                _ => null,
            };
            return fault is not null ? throw new FiduciaException($"The source '{Name}' {fault}.") : new ExternalSource
            {
                Name = Name,
                Coil = Coil.ToCoil(),
                Axes = Axes ?? [SensorAxis.Z],
                SourceToHelmet = Position is { } position
                    ? new Pose(position, Orientation ?? Rotation.Between(Vec3.UnitZ, Direction!.Value))
                    : null,
            };
        }
    }

    internal sealed record CoilEntry
    {
        [Description("A Helmholtz pair is two loops, one radius apart.")]
        public required CoilShape Shape { get; init; }

        [JsonPropertyName("radius_mm")]
        public double? Radius { get; init; }

        [Description("Of each loop. The default is 1.")]
        public double? Turns { get; init; }

        [JsonPropertyName("current_mA")]
        [Description("Of a sine, its peak.")]
        public double? Current { get; init; }

        [JsonPropertyName("moment_Am2")]
        [Description("For a dipole, instead of the radius, turns and current.")]
        public double? Moment { get; init; }

        public static CoilEntry From(Coil coil) =>
            new() { Shape = coil.Shape, Radius = coil.RadiusMm, Turns = coil.Turns, Current = coil.CurrentMilliamps };

        public Coil ToCoil() => this switch
        {
            { Moment: null, Radius: { } radius, Current: { } current } =>
                new() { Shape = Shape, RadiusMm = radius, Turns = Turns ?? 1, CurrentMilliamps = current },
            { Shape: CoilShape.Dipole, Moment: > 0 and { } moment, Radius: null, Turns: null, Current: null } =>
                Fiducia.Magnetometers.Coil.Dipole(moment),
            _ => throw new FiduciaException(
                "A coil needs \"radius_mm\" and \"current_mA\" or, for a dipole, only a \"moment_Am2\" above zero."),
        };
    }
}

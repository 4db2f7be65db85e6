using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>Which sensors of which body may move, within what limits, and where the pair will be used.</summary>
internal sealed record DesignProblem
{
    /// <summary>A choice of region, three numbers for the place and two for the axis, each from 0 to 1.</summary>
    private const int GenesASensor = 6;

    /// <summary>The design to start from. Sensors without regions stay as they are in it.</summary>
    public required ToolDesign Start { get; init; }

    public required bool VariesReference { get; init; }

    /// <summary>For each sensor that may move, by name, the regions it may choose from.</summary>
    public required IReadOnlyList<(string Sensor, IReadOnlyList<SensorRegion> Regions)> Limits { get; init; }

    /// <summary>The least distance between two sensors, in mm.</summary>
    public double LeastSpacing { get; init; }

    /// <summary>The millimetres of tip error that a radian of orientation error is worth.</summary>
    public double AngleLever { get; init; }

    /// <summary>Where the reference may lie in the tracker's frame.</summary>
    public required PoseRange ReferenceRange { get; init; }

    /// <summary>Where the tip may be, and how the tool may turn, in the reference's frame.</summary>
    public required PoseRange TipRange { get; init; }

    /// <summary>Other layouts of the varied body, to be judged beside the result.</summary>
    public IReadOnlyList<ToolDefinition> Rivals { get; init; } = [];

    public ToolDefinition Varied => VariesReference ? Start.Reference! : Start.Tool;

    public int Genes => GenesASensor * Limits.Count;

    public ToolDesign DesignWith(ToolDefinition body) =>
        VariesReference ? Start with { Name = body.Name, Reference = body } : Start with { Name = body.Name, Tool = body };

    public ToolDefinition Decode(ReadOnlySpan<double> genes)
    {
        List<ToolSensor> sensors = [.. Varied.Sensors];
        for (int i = 0; i < Limits.Count; i++)
        {
            (string name, IReadOnlyList<SensorRegion> regions) = Limits[i];
            ReadOnlySpan<double> own = genes.Slice(GenesASensor * i, GenesASensor);
            SensorRegion region = regions[Math.Min(regions.Count - 1, (int)(own[0] * regions.Count))];
            Pose placed = new(region.PlaceAt(Vec3.From(own[1..])), Rotation.Between(Vec3.UnitZ, region.Axis.At(own[4], own[5])));
            int index = sensors.FindIndex(sensor => sensor.Name == name);
            sensors[index] = sensors[index] with { SensorToTool = placed };
        }

        return Varied with { Sensors = sensors };
    }

    /// <summary>By how many millimetres, in all, a layout's sensors are too close.</summary>
    public double Crowding(ToolDefinition body) => body.Sensors
        .SelectMany((first, i) => body.Sensors.Take(i).Select(second => first.Position.DistanceTo(second.Position)))
        .Sum(distance => Math.Max(0, LeastSpacing - distance));
}

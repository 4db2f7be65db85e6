using Fiducia.Estimation;

namespace Fiducia.Magnetometers;

/// <summary>
/// The nodes of an array: its sensors, then its external sources. A coil or a channel is known by its line,
/// 3 · node + axis.
/// </summary>
internal sealed class Network
{
    private readonly Dictionary<string, Node> byName;
    private readonly HashSet<Node> sought = [];

    public Network(ArraySetup setup)
    {
        setup.Validate();
        Sensors = [.. setup.Sensors.Select(
            (sensor, i) => new Node(i, sensor.Name, sensor.Coil, sensor.CoilAxes ?? sensor.Axes, sensor))];
        Nodes = [.. Sensors, .. setup.Sources.Select(
            (source, i) => new Node(Sensors.Length + i, source.Name, source.Coil, source.Axes, null))];
        byName = Nodes.ToDictionary(node => node.Name, StringComparer.OrdinalIgnoreCase);
        foreach ((ExternalSource source, Node node) in setup.Sources.Zip(Nodes[Sensors.Length..]))
        {
            node.Pose.Value = source.SourceToHelmet.GetValueOrDefault();
            if (source.SourceToHelmet is null)
            {
                sought.Add(node);
            }
        }
    }

    public Node[] Sensors { get; }

    public Node[] Nodes { get; }

    /// <summary>The logarithm of the true radius of the sensors' coils over the stated one.</summary>
    public VectorBlock LogCoilSize { get; } = new("the coil size", 1);

    public IEnumerable<StateBlock> Blocks => Sensors.SelectMany(sensor => sensor.Blocks).Append(LogCoilSize);

    /// <summary>Whether a node is an external source without a pose.</summary>
    public bool IsSought(Node node) => sought.Contains(node);

    public Node OwnerOf(int line) => Nodes[line / 3];

    public string NameOf(int line) => $"{OwnerOf(line).Name} {Node.Letter(line % 3)}";

    public double CoilSizeOf(Node source) => source.IsSensor ? Math.Exp(LogCoilSize.Values[0]) : 1;

    public int CoilLine(string source, SensorAxis axis) => Find(source) is var node && node.Drives((int)axis)
        ? 3 * node.Index + (int)axis
        : throw new FiduciaException($"The source {source} has no coil on its {Node.Letter((int)axis)} axis. Describe the coil, "
            + "or remove its measurements.");

    public int ChannelLine(string sensor, SensorAxis axis) => Find(sensor) is var node && node.Senses((int)axis)
        ? 3 * node.Index + (int)axis
        : throw new FiduciaException(
            $"The sensor {sensor} does not measure along {Node.Letter((int)axis)}. Add the axis, or remove its measurements.");

    private Node Find(string name) => byName.GetValueOrDefault(name)
        ?? throw new FiduciaException($"The array has no sensor or source named '{name}'. Add it, or correct the name.");
}

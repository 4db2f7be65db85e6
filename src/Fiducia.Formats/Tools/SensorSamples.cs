using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Formats.Tools;

/// <summary>Gathers a recording's readings into samples: one pose, or none, for each of some sensors.</summary>
/// <param name="sensors">The sensors wanted, matched to the recording's names.</param>
/// <param name="source">The recording's name, for messages.</param>
/// <param name="window">Readings up to this many seconds after a sample's first one belong to it.</param>
internal sealed class SensorSamples(IReadOnlyList<ToolSensor> sensors, string source, double window = 0)
{
    private readonly Dictionary<string, int> slots = [];

    /// <summary>The sensors that the recording has not named so far.</summary>
    public IEnumerable<string> Unseen => sensors.Where((_, slot) => !slots.ContainsValue(slot)).Select(sensor => sensor.Name);

    /// <summary>The names that the recording has used so far.</summary>
    public IEnumerable<string> Names => slots.Keys;

    /// <summary>Streams the samples. The array is reused.</summary>
    public IEnumerable<(double? Time, Pose?[] Poses)> Read(IEnumerable<PoseReading> readings)
    {
        var poses = new Pose?[sensors.Count];
        PoseReading? first = null;
        foreach (PoseReading reading in readings)
        {
            if (SlotOf(reading) is not (>= 0 and var slot))
            {
                continue;
            }

            if (first is { } start && reading.Frame != start.Frame && (poses[slot] is not null || !IsSoonAfter(start, reading)))
            {
                yield return (start.Time, poses);
                Array.Clear(poses);
                first = null;
            }

            first ??= reading;
            poses[slot] = reading.Pose;
        }

        yield return (first is { } last ? last.Time : throw PoseRecording.NoSuchTool(source, sensors[0].Name, Names), poses);
    }

    private bool IsSoonAfter(in PoseReading start, in PoseReading reading) => reading.Time < start.Time
        ? throw new FiduciaException(
            FormattableString.Invariant(
                $"{source}: the time goes back from {start.Time} to {reading.Time}. Sort the rows by time."))
        : window > 0 && reading.Time - start.Time <= window;

    private int SlotOf(in PoseReading reading)
    {
        if (!slots.TryGetValue(reading.Tool, out int slot))
        {
            slots[reading.Tool] = slot = Match(reading.Tool);
        }

        return slot < 0 || reading.Pose is null || reading.Freedom >= sensors[slot].Freedom
            ? slot
            : throw PoseTrack.Lacks(source, reading.Freedom, sensors[slot].Freedom, $"sensor '{sensors[slot].Name}'");
    }

    private int Match(string name)
    {
        List<string> wanted = [.. sensors.Select(sensor => sensor.Name)];
        int slot = name == "" && sensors.Count == 1 ? 0
            : wanted.Contains(name) ? wanted.IndexOf(name)
            : wanted.FindIndex(sensor => PoseRecording.Names(sensor, name));
        return slot < 0 || !slots.ContainsValue(slot) ? slot : throw new FiduciaException(
            $"{source} has two names that could mean sensor '{wanted[slot]}'; one is {Spelling.Quote(name)}. Rename one of them.");
    }
}

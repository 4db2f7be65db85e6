using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Ndi;

/// <summary>
/// An export of NDI Track. A row holds a group of cells for each tool, which starts with "Port …" and may end in any number
/// of markers, so the header gives a field's place within a group but not within the row.
/// </summary>
internal sealed class NdiTrackFile
{
    private const string GroupStart = "Port";

    private static readonly string[] Translation = ["tx", "ty", "tz"], Quaternion = ["q0", "qx", "qy", "qz"];

    private readonly LineReader lines;
    private readonly Cells cells;
    private readonly int[] poseFields;
    private readonly int stateField, timeField;

    private NdiTrackFile(LineReader lines, Action<string>? warn)
    {
        this.lines = lines;
        ReadOnlySpan<char> line;
        while (lines.TryRead(out line) && !(line.Contains("Tools", StringComparison.OrdinalIgnoreCase)
            && line.Contains(GroupStart, StringComparison.OrdinalIgnoreCase)))
        {
        }

        cells = new Cells(line.Contains('\t') ? '\t' : line.Contains(';') ? ';' : ',');
        cells.Split(line);
        string[] group = [.. cells.ToArray().Skip(1).Select(Spelling.Key)
            .TakeWhile((name, i) => i == 0 || !name.StartsWith("port", StringComparison.Ordinal))];
        bool rotated = Quaternion.All(group.Contains);
        poseFields = [.. Translation.Concat(rotated ? Quaternion : []).Select(name => Array.IndexOf(group, name))];
        (stateField, timeField) = (Array.IndexOf(group, "state"), Array.IndexOf(group, "timesec"));
        if (poseFields.Contains(-1))
        {
            throw lines.Error("this NDI Track export has no Tx, Ty and Tz. Record it again with the tools' transforms.");
        }

        if (!rotated)
        {
            warn?.Invoke($"Only positions are read from {lines.Name}. For rotations, set NDI Track to record quaternions.");
        }
    }

    public static IEnumerable<PoseReading> Read(Stream stream, string name, Action<string>? warn)
    {
        using var lines = new LineReader(stream, name);
        var file = new NdiTrackFile(lines, warn);
        for (int frame = 0; file.NextRow(frame, warn) is { } row; frame++)
        {
            foreach (PoseReading reading in row)
            {
                yield return reading;
            }
        }
    }

    private List<PoseReading>? NextRow(int frame, Action<string>? warn)
    {
        while (lines.TryRead(out ReadOnlySpan<char> line))
        {
            cells.Split(line);
            if (cells.UsedCount == 0 || cells[0].Equals("Tools", StringComparison.OrdinalIgnoreCase) || line[0] == '#')
            {
                continue;
            }

            int[] starts = [.. Enumerable.Range(0, cells.Count)
                .Where(i => cells[i].StartsWith(GroupStart, StringComparison.OrdinalIgnoreCase))];
            int needed = starts.Length == 0 ? int.MaxValue : starts[^1] + poseFields.Max() + 1;
            if (lines.IsUnterminated && cells.Count <= needed)
            {
                warn?.Invoke($"{lines.Name} is cut short in line {lines.LineNumber}. That row is left out.");
                return null;
            }

            return cells.Count >= needed
                ? [.. starts.Select(start => Reading(start, frame))]
                : throw lines.Error("the row lacks a tool's fields. Delete it, or export the recording again.");
        }

        return null;
    }

    private PoseReading Reading(int start, int frame)
    {
        Pose? pose = null;
        bool rotated = poseFields.Length > Translation.Length;
        if ((stateField < 0 || cells[start + stateField].Equals("OK", StringComparison.OrdinalIgnoreCase))
            && Array.ConvertAll(poseFields, field => Number(start + field)) is var values && !PoseNumbers.IsLost(values))
        {
            Rotation? rotation = rotated ? PoseNumbers.FromQuaternion(values.AsSpan(3)) : Rotation.Identity;
            pose = new Pose(Vec3.From(values), rotation ?? throw lines.Error("Q0, Qx, Qy and Qz are not a unit quaternion."));
        }

        // What follows the colon is the tool's model and serial number.
        return new PoseReading(cells[start].ToString().Split(':')[0].Trim(), frame, pose, rotated ? Freedom.Full : Freedom.Position)
        {
            Time = timeField >= 0 && Number(start + timeField) is var time && double.IsFinite(time) ? time : null,
        };
    }

    private double Number(int cell) =>
        NumberText.TryParse(cells[cell], out double value, cells[cell].Contains('.') ? '.' : ',') ? value
        : NumberText.IsMissing(cells[cell]) ? double.NaN
        : throw lines.Error($"cell {cell + 1}, {Spelling.Quote(cells[cell])}, is not a number.");
}

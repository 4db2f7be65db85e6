using System.Globalization;
using System.Text.RegularExpressions;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Ndi;

/// <summary>
/// An export of NDI Track. A row holds a group of cells for each tool, which starts with "Port …" and may end in any number
/// of markers, so the header gives a field's place within a group but not within the row.
/// </summary>
internal sealed partial class NdiTrackFile
{
    private const string GroupStart = "Port";

    private static readonly (string Ours, string Theirs)[] Translation = [("x_mm", "tx"), ("y_mm", "ty"), ("z_mm", "tz")],
        Quaternion = [("qw", "q0"), ("qx", "qx"), ("qy", "qy"), ("qz", "qz")];

    // The states other than OK that NDI's programs write, as Spelling.Key gives them.
    private static readonly string[] LostStates =
    [
        "missing", "disabled", "toofewmarkers", "outofvolume", "partiallyoutofvolume", "partlyoutofvolume", "badfit",
        "badtransformfit", "interference", "irinterference", "unoccupied", "brokensensor",
    ];

    private readonly LineReader lines;
    private readonly Action<string>? warn;
    private readonly Cells cells;
    private readonly Column[] poseFields;
    private readonly Column? stateField, timeField, frameField;
    private readonly HashSet<string> sharedPorts = [], statesSeen = [];
    private double count;

    private NdiTrackFile(LineReader lines, TableOptions options)
    {
        (this.lines, warn) = (lines, options.Warn);
        ReadOnlySpan<char> line;
        while (lines.TryRead(out line) && !(line.Contains("Tools", StringComparison.OrdinalIgnoreCase)
            && line.Contains(GroupStart, StringComparison.OrdinalIgnoreCase)))
        {
        }

        cells = new Cells(line.Contains('\t') ? '\t' : line.Contains(';') ? ';' : ',');
        cells.Split(line);
        string[] group = [.. cells.ToArray().Skip(1)
            .TakeWhile((name, i) => i == 0 || !name.StartsWith(GroupStart, StringComparison.OrdinalIgnoreCase))];
        Column?[] position = [.. Translation.Select(Field)], rotation = [.. Quaternion.Select(Field)];
        bool rotated = !rotation.Contains(null);
        poseFields = [.. position.Concat(rotated ? rotation : []).OfType<Column>()];
        (stateField, timeField) = (Field((ColumnNames.Status, "state")), Field((ColumnNames.Time, "timesec")));
        frameField = Array.FindIndex(group, name => Spelling.Key(name) == "frame") is >= 0 and var at ? new Column(at) : null;
        if (position.Contains(null))
        {
            throw lines.Error("this NDI Track export has no Tx, Ty and Tz. Record it again with the tools' transforms.");
        }

        if (!rotated)
        {
            options.Warn?.Invoke($"Only positions are read from {lines.Name}. For rotations, set NDI Track to record quaternions.");
        }

        // A mapped field goes by its name, or by its column's number for the first tool, and serves every tool.
        Column? Field((string Ours, string Theirs) names)
        {
            ColumnMap.Entry? entry = options.Columns?.Find(names.Ours);
            int index = Array.FindIndex(group, name => Spelling.Key(name) == Spelling.Key(entry?.Source ?? names.Theirs));
            if (entry is null)
            {
                return index < 0 ? null : new Column(index);
            }

            options.Columns!.Heed(entry);
            index = index < 0 && int.TryParse(entry.Source, CultureInfo.InvariantCulture, out int number) ? number - 2 : index;
            return index > 0 && index < group.Length ? new Column(index, entry.Scale) : throw new FiduciaException(
                $"{lines.Name} has no column {Spelling.Quote(entry.Source)}, which --columns gives for '{entry.Name}'."
                + $"{Spelling.Suggest(entry.Source, group)} Each tool's columns are {Spelling.List(group.Skip(1))}.");
        }
    }

    public static IEnumerable<PoseReading> Read(Stream stream, string name, TableOptions options)
    {
        using var lines = new LineReader(stream, name);
        foreach (PoseReading reading in FrameCounter.Time(new NdiTrackFile(lines, options).Rows()))
        {
            yield return reading;
        }
    }

    private IEnumerable<(double Count, List<PoseReading> Readings)> Rows()
    {
        for (int frame = 0; NextRow(frame) is { } row; frame++)
        {
            yield return (count, row);
        }
    }

    private List<PoseReading>? NextRow(int frame)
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
            int needed = starts.Length == 0 ? int.MaxValue : starts[^1] + poseFields.Max(field => field.Index) + 1;
            if (lines.IsUnterminated && cells.Count <= needed)
            {
                warn?.Invoke($"{lines.Name} is cut short in line {lines.LineNumber}. That row is left out.");
                return null;
            }

            count = starts.Select(CountAt).Max() ?? count;
            return cells.Count >= needed
                ? [.. starts.Zip(Tools(starts), (start, tool) => Reading(start, tool, frame))]
                : throw lines.Error("the row lacks a tool's fields. Delete it, or export the recording again.");
        }

        return null;
    }

    [GeneratedRegex(@"(?s)^.*?Channel\s*:\s*([0-9]+)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Channel();

    // What follows the colon is the tool's model, its serial number and, since a port can carry two sensors, its channel.
    private string[] Tools(int[] starts)
    {
        string[] titles = Array.ConvertAll(starts, start => cells[start].ToString());
        string[] ports = Array.ConvertAll(titles, title => title.Split(':')[0].Trim());
        sharedPorts.UnionWith(ports.Where((port, i) => Array.IndexOf(ports, port) < i));
        return [.. ports.Select((port, i) => Channel().Match(titles[i]).Groups[1].Value switch
        {
            "" or "0" when !sharedPorts.Contains(port) => port,
            "" => FormattableString.Invariant($"{port} Channel {ports.Take(i).Count(other => other == port)}"),
            var channel => $"{port} Channel {channel}",
        })];
    }

    private PoseReading Reading(int start, string tool, int frame)
    {
        Pose? pose = null;
        bool rotated = poseFields.Length > Translation.Length;
        if ((stateField is not { } state || IsSeen(cells[start + state.Index]))
            && Array.ConvertAll(poseFields, field => Number(start, field)) is var values && !PoseNumbers.IsLost(values))
        {
            Rotation? rotation = rotated ? PoseNumbers.FromQuaternion(values.AsSpan(3)) : Rotation.Identity;
            pose = new Pose(Vec3.From(values), rotation ?? throw lines.Error("Q0, Qx, Qy and Qz are not a unit quaternion."));
        }

        return new PoseReading(tool, frame, pose, rotated ? Freedom.Full : Freedom.Position)
        {
            Time = timeField is { } clock && Number(start, clock) is var time && double.IsFinite(time) ? time : null,
        };
    }

    private bool IsSeen(ReadOnlySpan<char> state)
    {
        const int MostTold = 10;
        bool isOk = state.Equals("OK", StringComparison.OrdinalIgnoreCase);
        if (!isOk && statesSeen.Count < MostTold && Spelling.Key(state.ToString()) is var key && !LostStates.Contains(key)
            && statesSeen.Add(key))
        {
            warn?.Invoke(lines.Error($"the State {Spelling.Quote(state)} is not known, so its readings count as lost. "
                + "If they are good, change it to OK.").Message);
        }

        return isOk;
    }

    private double? CountAt(int start) =>
        frameField is { } field
            && uint.TryParse(cells[start + field.Index], CultureInfo.InvariantCulture, out uint value) && value > 0
            ? value
            : null;

    private double Number(int start, Column field) => field.Scale * Number(start + field.Index);

    private double Number(int cell) =>
        NumberText.TryParse(cells[cell], out double value, cells[cell].Contains('.') ? '.' : ',') ? value
        : NumberText.IsMissing(cells[cell]) ? double.NaN
        : throw lines.Error($"cell {cell + 1}, {Spelling.Quote(cells[cell])}, is not a number.");
}

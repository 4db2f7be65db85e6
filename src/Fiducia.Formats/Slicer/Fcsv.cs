using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Slicer;

/// <summary>Slicer's older point lists. Points are RAS outside this class.</summary>
internal sealed class Fcsv(LineReader lines)
{
    private const string Columns = "id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID";

    // Slicer 5 adds two cells that its header does not name. The first is 2 for a point that has been placed.
    private const int StatusCell = 14;

    private readonly Cells cells = new(',');
    private string[] columns = Columns.Split(',');
    private bool? isLps;

    public static IEnumerable<PoseReading> Read(Stream stream, string name, Action<string>? warn)
    {
        using var lines = new LineReader(stream, name);
        var file = new Fcsv(lines);
        for (int frame = 0; file.Next(frame) is { } reading; frame++)
        {
            yield return reading;
        }

        if (file.isLps is null)
        {
            warn?.Invoke($"{name} states no coordinate system, and is read as LPS, as Slicer reads it. "
                + "If it is RAS, add the line '# CoordinateSystem = RAS' at its top.");
        }
    }

    /// <summary>The format has no place for an unknown point that every Slicer version heeds, so those are left out.</summary>
    public static void Write(string path, IEnumerable<(string Label, Vec3? Position)> points) => File.WriteAllText(path,
        $"# Markups fiducial file version = 4.13\n# CoordinateSystem = LPS\n# columns = {Columns}\n" + string.Concat(
            points.Where(point => point.Position is not null).Select((point, i) => FormattableString.Invariant(
                $"{i + 1},{PoseNumbers.FormatList(Lps.Flip(point.Position!.Value).ToArray(), ',')},0,0,0,1,1,1,0,{Quote(point.Label)},,\n"))));

    private static string Quote(string label)
    {
        label = label.ReplaceLineEndings(" ");
        return label.AsSpan().ContainsAny(',', '"') ? $"\"{label.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : label;
    }

    private PoseReading? Next(int frame)
    {
        while (lines.TryRead(out ReadOnlySpan<char> line))
        {
            if (line.TrimStart("\" ") is ['#', .. var comment])
            {
                Setting(comment.ToString().Split('=', 2, StringSplitOptions.TrimEntries));
                continue;
            }

            cells.Split(line);
            if (cells.UsedCount > 0)
            {
                var point = new Vec3(Number("x"), Number("y"), Number("z"));
                bool placed = cells[StatusCell] is "" or "2" && !PoseNumbers.IsLost(point.ToArray());
                Pose? pose = placed ? new Pose(isLps ?? true ? Lps.Flip(point) : point, default) : null;
                return new PoseReading("", frame, pose, Freedom.Position) { Label = Cell("label").ToString() };
            }
        }

        return null;
    }

    private void Setting(string[] parts)
    {
        if (parts is [var key, var value] && Spelling.Key(key) == "coordinatesystem")
        {
            isLps = Spelling.Key(value) switch
            {
                "0" or "ras" => false,
                "1" or "lps" => true,
                _ => throw lines.Error(
                    $"the coordinate system {Spelling.Quote(value)} is neither RAS nor LPS. Save the points again from Slicer."),
            };
        }
        else if (parts is [var other, var names] && Spelling.Key(other) == "columns")
        {
            columns = [.. names.Split(',').Select(Spelling.Key)];
        }
    }

    private ReadOnlySpan<char> Cell(string column) => Array.IndexOf(columns, column) is >= 0 and var index ? cells[index] : default;

    private double Number(string column) => NumberText.TryParse(Cell(column), out double value) ? value
        : throw lines.Error(
            $"{column} should be a number, not {Spelling.Quote(Cell(column))}. An .fcsv file has commas between its cells.");
}

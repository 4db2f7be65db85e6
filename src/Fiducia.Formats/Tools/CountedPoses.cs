using System.Globalization;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Tools;

/// <summary>
/// The form that Fischer's tool and pose-pair files share: a line with a count, then rows of a number, x y z in mm, and a
/// quaternion with its scalar first.
/// </summary>
internal static class CountedPoses
{
    private const int Width = 8;

    /// <summary>Reads a stream and closes it. The first line counts things of <paramref name="rowsEach"/> rows.</summary>
    public static List<(string Label, Pose Pose)> Read(Stream stream, string name, string things, int rowsEach, int most)
    {
        using var table = new TableReader(stream, name);
        int? count = table.Preamble.Select(Count).LastOrDefault(found => found is not null);
        if (count is null || table.Header.Count != Width)
        {
            throw new FiduciaException(
                $"{name} should start with the number of {things}, and go on with rows of: number x y z q0 qx qy qz.");
        }

        if (count > most)
        {
            throw new FiduciaException($"{name} has {count} {things}, and the limit is {most}.");
        }

        var rows = new List<(string, Pose)>();
        while (rows.Count <= most * rowsEach && table.Read())
        {
            rows.Add((table.Name(new Column(0)), ReadPose(table)));
        }

        if (rows.Count == count * rowsEach)
        {
            return rows;
        }

        string doubt = rows.Count < count * rowsEach
            ? $"{name} promises {count} {things} in {count * rowsEach} rows, but has {rows.Count}. Is it cut short?"
            : $"{name} has more rows than its {count} {things} need. Correct the count on its first line.";

        // With half a pair, there is no telling which rows belong together.
        if (InputFile.Warn is not { } warn || rows.Count == 0 || rows.Count % rowsEach != 0 || rows.Count > most * rowsEach)
        {
            throw new FiduciaException(doubt);
        }

        warn($"{doubt} The {rows.Count / rowsEach} that are there are read.");
        return rows;
    }

    /// <summary>A line that is one whole number, with whatever empty cells a spreadsheet left beside it.</summary>
    public static int? Count(string line) =>
        int.TryParse(line.AsSpan().Trim(" \t,;\""), NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count : null;

    private static Pose ReadPose(TableReader table)
    {
        double[] q = [.. Enumerable.Range(4, 4).Select(index => table.Number(new Column(index)))];
        return Math.Abs(q.Sum(part => part * part) - 1) < 0.05
            ? new Pose(table.Vector([new(1), new(2), new(3)]), Rotation.FromQuaternion(q[0], q[1], q[2], q[3]))
            : throw table.Error("the last four numbers should be a quaternion q0 qx qy qz of length 1.");
    }
}

using System.Globalization;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Tables;

/// <summary>
/// Says which of a foreign table's columns hold ours: by name (<c>x_mm=Tx</c>), by number from 1 (<c>x_mm=3</c>), with
/// a factor (<c>x_mm=x_m*1000</c>), or in order (<c>time_s,-,x_mm</c>, where a dash skips a column).
/// </summary>
internal sealed class ColumnMap
{
    private readonly Dictionary<string, Entry> entries = [];
    private readonly HashSet<Entry> heeded = [];

    public IEnumerable<Entry> Entries => entries.Values;

    public static ColumnMap Parse(string text)
    {
        var map = new ColumnMap();
        foreach ((int index, string item) in text.Split(',', StringSplitOptions.TrimEntries).Index())
        {
            if (item is "" or "-" or "_")
            {
                continue;
            }

            string[] sides = item.Split('=', 2, StringSplitOptions.TrimEntries);
            string[] source = sides.Length == 2
                ? sides[1].Split('*', 2, StringSplitOptions.TrimEntries)
                : [(index + 1).ToString(CultureInfo.InvariantCulture)];
            double scale = 1;
            bool scaled = source.Length == 1 || NumberText.TryParse(source[1], out scale) && scale != 0;
            if (sides[0] == "" || source[0] == "" || !scaled)
            {
                throw new FiduciaException(
                    $"{Spelling.Quote(item)} in --columns should read like x_mm=Tx, x_mm=3 or x_mm=x_m*1000.");
            }

            if (!map.entries.TryAdd(Spelling.Key(sides[0]), new Entry(sides[0], source[0], scale)))
            {
                throw new FiduciaException($"--columns gives {Spelling.Quote(sides[0])} twice.");
            }
        }

        return map;
    }

    public Entry? Find(string name) => entries.GetValueOrDefault(Spelling.Key(name));

    /// <summary>Notes that a reader took the entry's column, or has itself said why it did not.</summary>
    public void Heed(Entry entry)
    {
        lock (heeded)
        {
            heeded.Add(entry);
        }
    }

    /// <summary>Once all is read: a warning for each entry that had no effect.</summary>
    public IEnumerable<string> Complaints() => Entries.Except(heeded).Select(entry =>
        $"The map of columns gives {Spelling.Quote(entry.Source)} for {Spelling.Quote(entry.Name)}, which is not used: "
        + "the input is not a table, lacks that column, or needs none of that name.");

    public sealed record Entry(string Name, string Source, double Scale);
}

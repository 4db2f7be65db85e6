using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Studies;

/// <summary>
/// Matches a table's column of names with the study's electrodes or sensors, and reports those that do not match.
/// </summary>
internal sealed class NameIndex
{
    private const int MaxStrangers = 1024, MaxReported = 3;

    private readonly TableReader table;
    private readonly string kind;
    private readonly Action<string>? warn;
    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> places;
    private readonly List<string> strangers = [];
    private readonly bool[] seen;

    /// <summary>The kind, "electrode" or "sensor", is also the column's name.</summary>
    public NameIndex(TableReader table, string kind, IEnumerable<string> names, Action<string>? warn)
    {
        (this.table, this.kind, this.warn, Names) = (table, kind, warn, [.. names]);
        Column = table.Require(kind);
        places = Names.Index().ToDictionary(name => name.Item, name => name.Index).GetAlternateLookup<ReadOnlySpan<char>>();
        seen = new bool[Names.Length];
    }

    public string[] Names { get; }

    public Column Column { get; }

    /// <summary>The index of this row's name, or -1 if the study does not list it.</summary>
    public int Current()
    {
        if (!places.TryGetValue(table.Text(Column), out int index))
        {
            index = Learn(table.Name(Column));
        }

        if (index >= 0)
        {
            seen[index] = true;
        }

        return index;
    }

    /// <summary>At the table's end: fails if no name matched, and warns of those that never came.</summary>
    public void Finish()
    {
        string[] absent = [.. Names.Where((_, index) => !seen[index])];
        if (absent.Length == Names.Length && strangers.Count > 0)
        {
            throw new FiduciaException($"{table.FileName} has {Spelling.List(strangers)}, "
                + $"but the study's {kind}s are {Spelling.List(Names)}. Make the names agree.");
        }

        if (absent.Length > 0 && absent.Length < Names.Length)
        {
            warn?.Invoke($"{table.FileName} has no rows for {Spelling.List(absent)}.");
        }
    }

    private int Learn(string name)
    {
        string[] alike = Array.FindAll(
            Names, known => ComposedForm.Of(known).Equals(ComposedForm.Of(name), StringComparison.OrdinalIgnoreCase));
        int index = alike is [var only] ? Array.IndexOf(Names, only) : -1;
        if (index < 0)
        {
            strangers.Add(name);
            if (strangers.Count <= MaxReported)
            {
                warn?.Invoke(table.Error($"the study has no {kind} {Spelling.Quote(name)}, so its rows are left out.").Message);
            }
        }

        return places.Dictionary[name] = places.Dictionary.Count <= Names.Length + MaxStrangers
            ? index
            : throw table.Error(Column, $"over {MaxStrangers} names are not the study's {kind}s. Is it the right column?");
    }
}

using System.Text.Json;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Jobs;

namespace Fiducia.Cli.Cohorts;

/// <summary>A cohort's summary.csv: a row an input, with the figures of its summary.json.</summary>
internal static class CohortTable
{
    public const string Name = "summary.csv";

    // A longer list is data rather than a figure, and stays in summary.json.
    private const int LongestList = 16;

    private static readonly string[] FirstColumns = ["input", "folder", "outcome", "message"];

    /// <summary>Writes what is on disk, whichever shard made it, and again if a shard finishes meanwhile.</summary>
    public static Standing[] Write(string folder, Cohort.Member[] members, Action<string> warn)
    {
        Standing[] written, found = Array.ConvertAll(members, member => member.Standing);
        do
        {
            written = found;
            Write(folder, members, [.. members.Zip(written, Row)], warn);
            found = Array.ConvertAll(members, member => member.Standing);
        }
        while (!found.Select(standing => standing.Outcome).SequenceEqual(written.Select(standing => standing.Outcome)));

        return written;
    }

    private static void Write(string folder, Cohort.Member[] members, OrderedDictionary<string, string>[] rows, Action<string> warn)
    {
        using var output = new OutputFolder(folder);
        Array.ForEach(members, member => output.Protect(member.Input));
        string[] columns = [.. rows.SelectMany(row => row.Keys).Distinct()];
        using (TableWriter table = output.Table(Name, columns))
        {
            foreach (var row in rows)
            {
                Array.ForEach(columns, column => table.Text(row.GetValueOrDefault(column)));
                table.EndRow();
            }
        }

        output.Commit(warn);
    }

    private static OrderedDictionary<string, string> Row(Cohort.Member member, Standing standing)
    {
        (Outcome outcome, string? error, SummaryFile? summary) = standing;
        string[] first = [member.Input, member.Name, Spelling.Of(outcome), error ?? string.Join(' ', summary?.Warnings ?? [])];
        var row = new OrderedDictionary<string, string>(FirstColumns.Zip(first, KeyValuePair.Create));
        foreach ((string key, JsonElement value) in summary?.Figures?.Where(figure => figure.Key != "version") ?? [])
        {
            Flatten(key, value, row);
        }

        return row;
    }

    /// <summary>Nested figures become columns such as tip_mm.1 and catheters.abl.rms_mm.</summary>
    private static void Flatten(string key, JsonElement value, OrderedDictionary<string, string> row)
    {
        if (value.ValueKind == JsonValueKind.Object)
        {
            value.EnumerateObject().ToList().ForEach(member => Flatten($"{key}.{member.Name}", member.Value, row));
        }
        else if (value.ValueKind != JsonValueKind.Array)
        {
            row.TryAdd(key, value.ValueKind is JsonValueKind.True or JsonValueKind.False ? value.GetRawText() : value.ToString());
        }
        else if (value.GetArrayLength() <= LongestList)
        {
            value.EnumerateArray().Index().ToList().ForEach(item => Flatten($"{key}.{item.Index + 1}", item.Item, row));
        }
    }
}

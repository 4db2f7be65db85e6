using System.Text.Json;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;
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
    public static void Write(string folder, Cohort.Member[] members, Action<string> warn)
    {
        Receipt?[] written, receipts = Array.ConvertAll(members, member => member.Receipt);
        do
        {
            written = receipts;
            Write(folder, members, [.. members.Zip(written, Row)], warn);
            receipts = Array.ConvertAll(members, member => member.Receipt);
        }
        while (!receipts.Select(Outcome).SequenceEqual(written.Select(Outcome)));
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

    private static string Outcome(Receipt? receipt) => receipt is null ? "pending" : receipt.Error is null ? "done" : "failed";

    private static OrderedDictionary<string, string> Row(Cohort.Member member, Receipt? receipt)
    {
        SummaryFile? summary = receipt is { Error: null }
            ? JsonFile.Read<SummaryFile>(Path.Combine(member.Folder, OutputFolder.SummaryName))
            : null;
        string[] first = [member.Input, member.Name, Outcome(receipt), receipt?.Error ?? string.Join(' ', summary?.Warnings ?? [])];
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

using Fiducia.Formats.Json;
using Fiducia.Jobs;

namespace Fiducia.Cli.Cohorts;

internal enum Outcome
{
    Pending,
    Done,
    Failed,
}

/// <summary>What an input's folder shows now: why it failed, its summary, or neither.</summary>
internal sealed record Standing(Outcome Outcome, string? Error = null, SummaryFile? Summary = null)
{
    /// <summary>A summary may be gone while another shard replaces it, or cut short by a power failure. Then it is pending.</summary>
    public static Standing Of(string folder, string request) =>
        !Directory.Exists(folder) || Receipt.FindCurrent(folder, request) is not { } receipt ? new(Outcome.Pending)
        : receipt.Error is not null ? new(Outcome.Failed, receipt.Error)
        : SummaryFile.TryRead(Path.Combine(folder, OutputFolder.SummaryName)) is { } summary ? new(Outcome.Done, Summary: summary)
        : new(Outcome.Pending);
}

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
    /// <summary>It is pending while another shard replaces its summary, or if a power failure cut that short.</summary>
    public static Standing Of(string folder, string request) =>
        !Directory.Exists(folder) || Receipt.FindCurrent(folder, request) is not { } receipt ? new(Outcome.Pending)
        : receipt.Error is not null ? new(Outcome.Failed, receipt.Error)
        : SummaryFile.TryRead(Path.Combine(folder, OutputFolder.SummaryName)) is { } summary ? new(Outcome.Done, Summary: summary)
        : new(Outcome.Pending);
}

using System.Runtime.InteropServices;
using Fiducia.Catheters;
using Fiducia.Formats.Studies;

namespace Fiducia.Jobs.Catheters;

/// <summary>
/// Formats and writes estimates on another core, one batch behind the filter. A failure shows at the next batch.
/// </summary>
internal sealed class BackgroundEstimateWriter(EstimateWriter writer) : IDisposable
{
    // About a megabyte, and a few milliseconds of writing: enough to repay waking a thread.
    private const int BatchRows = 8192;

    private Batch filling = new(), spare = new();
    private Task writing = Task.CompletedTask;

    public void Write(double time, ReadOnlySpan<ElectrodeEstimate> estimates)
    {
        filling.Samples.Add((time, estimates.Length));
        filling.Rows.AddRange(estimates);
        if (filling.Rows.Count >= BatchRows)
        {
            writing.GetAwaiter().GetResult();
            Batch full = filling;
            (filling, spare) = (spare, full);
            writing = Task.Run(() => Empty(full));
        }
    }

    public void Dispose()
    {
        using (writer)
        {
            writing.GetAwaiter().GetResult();
            Empty(filling);
        }
    }

    private void Empty(Batch batch)
    {
        ReadOnlySpan<ElectrodeEstimate> rows = CollectionsMarshal.AsSpan(batch.Rows);
        foreach ((double time, int count) in batch.Samples)
        {
            writer.Write(time, rows[..count]);
            rows = rows[count..];
        }

        batch.Samples.Clear();
        batch.Rows.Clear();
    }

    private sealed class Batch
    {
        public List<(double Time, int Count)> Samples { get; } = [];

        public List<ElectrodeEstimate> Rows { get; } = [];
    }
}

using Fiducia.Catheters;
using Fiducia.Formats.Tables;

namespace Fiducia.Formats.Studies;

/// <summary>Writes a study's results: electrodes.csv a sample at a time, and events.csv.</summary>
internal sealed class EstimateWriter(TableWriter table, StudySetup setup) : IDisposable
{
    private readonly string[] electrodes = [.. setup.Electrodes.Select(electrode => electrode.Name)];

    public EstimateWriter(string path, StudySetup setup)
        : this(TableWriter.Create(path, StudyColumns.Estimates), setup)
    {
    }

    public static void WriteEvents(string path, IEnumerable<StudyEvent> events)
    {
        using var table = TableWriter.Create(path, StudyColumns.Events);
        foreach (StudyEvent fault in events.OrderBy(fault => fault.Start))
        {
            table.Number(fault.Start).Number(fault.End).Word(fault.Kind).Text(fault.Subject).EndRow();
        }
    }

    /// <summary>The cells of <see cref="StudyColumns.Estimate"/>.</summary>
    public static TableWriter Append(TableWriter table, in ElectrodeEstimate estimate) =>
        table.Vector(estimate.Position).Covariance(estimate.Position is null ? null : estimate.Covariance).Word(estimate.Status);

    public void Write(double time, ReadOnlySpan<ElectrodeEstimate> estimates)
    {
        for (int i = 0; i < estimates.Length; i++)
        {
            Append(table.Number(time).Text(electrodes[i]), estimates[i]).EndRow();
        }
    }

    public void Flush() => table.Flush();

    public void Dispose() => table.Dispose();
}

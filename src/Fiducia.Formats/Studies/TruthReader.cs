using Fiducia.Catheters;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Formats.Studies;

/// <summary>Streams the true positions of a study's electrodes, to score results against. No estimator sees them.</summary>
internal sealed class TruthReader : IDisposable
{
    // A true position is compared with a sample within this many seconds: half a period at 100 Hz.
    private const double SameTime = 0.005;

    private readonly TableReader table;
    private readonly Column time;
    private readonly Column[] position;
    private readonly NameIndex electrodes;
    private readonly Vec3?[] truth;
    private double next;

    public TruthReader(string path, StudySetup setup, Action<string>? warn)
    {
        table = TableReader.Open(path, new() { Warn = warn });
        try
        {
            time = table.Require(ColumnNames.Time);
            electrodes = new NameIndex(table, StudyColumns.Electrode, setup.Electrodes.Select(electrode => electrode.Name), warn);
            position = table.RequireAll(ColumnNames.Position);
            truth = new Vec3?[electrodes.Names.Length];
            Advance();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Each electrode's true position at a sample's time, or an empty span if the table has no rows for it.</summary>
    public ReadOnlySpan<Vec3?> At(double sampleTime)
    {
        Array.Clear(truth);
        bool found = false;
        for (; next < sampleTime + SameTime; Advance())
        {
            if (electrodes.Current() is >= 0 and var electrode && next >= sampleTime - SameTime)
            {
                (truth[electrode], found) = (table.VectorOrNull(position), true);
            }
        }

        return found ? truth : [];
    }

    public void Dispose() => table.Dispose();

    private void Advance() => next = table.Read() ? table.Time(time, mayRepeat: true) : double.PositiveInfinity;
}

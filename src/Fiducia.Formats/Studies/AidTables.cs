using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Studies;

/// <summary>Streams a study's ECG and X-ray tables in step with its impedances.</summary>
internal sealed class AidTables : IDisposable
{
    public static readonly string[] SightingColumns = [.. ColumnNames.Position, .. ColumnNames.Axis, .. ColumnNames.Covariance];

    public AidTables(string path, StudyFile study, TableOptions options)
    {
        TableReader Open(string key, string? table, ColumnMap? columns) => TableReader.Open(
            JsonFile.Resolve(path, table ?? throw new FiduciaException($"{path}: {key} needs the key 'table' with its file.")),
            options with { Columns = columns });

        try
        {
            if (study.Ecg is { } ecg)
            {
                Ecg = new TimedRows(Open("ecg", ecg.Table, options.Columns), [.. ecg.Channels.Select(channel => channel.Name)], 0);
            }

            // The sightings are our own output, so the user's names and factors are not for them.
            Xray = study.Xray is { } xray ? new TimedRows(Open("xray", xray.Table, null), SightingColumns, xray.Start) : null;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public TimedRows? Ecg { get; }

    public TimedRows? Xray { get; }

    public void Dispose()
    {
        Ecg?.Dispose();
        Xray?.Dispose();
    }
}

/// <summary>
/// Some columns of a table in time order, a row at a time. Where there is a status, only rows that are ok count.
/// </summary>
internal sealed class TimedRows : IDisposable
{
    private readonly TableReader table;
    private readonly Column time;
    private readonly Column? status;
    private readonly Column[] columns;
    private readonly double start;
    private bool pending;

    /// <param name="table">It is closed with this object.</param>
    /// <param name="names">The columns wanted.</param>
    /// <param name="start">Added to the table's times.</param>
    public TimedRows(TableReader table, string[] names, double start)
    {
        try
        {
            (time, status, columns) = (table.Require(ColumnNames.Time), table.Find(ColumnNames.Status), table.RequireAll(names));
        }
        catch
        {
            table.Dispose();
            throw;
        }

        (this.table, this.start, Values) = (table, start, new double[names.Length]);
    }

    public double Time { get; private set; }

    /// <summary>The current row, with NaN for an empty cell. The array is reused.</summary>
    public double[] Values { get; }

    /// <summary>Moves to the next row, unless it is later than a time.</summary>
    public bool ReadUntil(double until)
    {
        while (!pending && table.Read())
        {
            // Rounded, so that the sum's last bit cannot put a row after a sample of the same time.
            Time = Math.Round(start + table.Time(time, mayRepeat: true), 6);
            pending = status is not { } column || Spelling.Key(table.Text(column).ToString()) == "ok";
        }

        if (!pending || Time > until)
        {
            return false;
        }

        for (int i = 0; i < columns.Length; i++)
        {
            Values[i] = table.NumberOrNaN(columns[i]);
        }

        pending = false;
        return true;
    }

    public void Dispose() => table.Dispose();
}

using System.Globalization;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Waveforms;

/// <summary>
/// A table with a column a signal. With a given rate each row is one sample. With a time column the rows are interpolated
/// onto an even grid, so that rounded or jittering times do not drift, and left-out rows become a gap.
/// </summary>
internal sealed class WaveformTable : IWaveformReader
{
    private const int BlockRows = 2048;

    /// <summary>The rate is judged from this many rows, or fewer if they are wide.</summary>
    private const int RowsForRate = 4096, CellsForRate = 1 << 20;

    /// <summary>Rows further apart than this many seconds, and than a few periods, have a gap between them.</summary>
    private const double LongestStep = 0.04;

    /// <summary>Without times, a few empty rows are layout, but this many together are samples missing from every signal.</summary>
    private const int EmptyRowsOfAGap = 5;

    private readonly TableReader table;
    private readonly Column? time;
    private readonly int[] columns;
    private readonly Queue<(Stamp Stamp, double[] Values)> head = new();
    private readonly FiduciaException?[] faults;
    private readonly double rate;
    private double lastTime = double.NaN, lastStamp = double.NaN, lastPlaced = double.NaN;
    private bool isRounded;
    private long rows, lastLine;

    /// <summary>Takes over a table that no row has been read from. A given rate overrules a time column.</summary>
    public WaveformTable(TableReader table, double? givenRate)
    {
        this.table = table;
        time = givenRate is null ? FindTime(table) : null;
        columns = [.. Enumerable.Range(0, table.Header.Count)];
        faults = new FiduciaException?[columns.Length];
        if (givenRate is null && time is null)
        {
            throw new FiduciaException(
                $"{table.FileName} has no time_s column. Give the sample rate with --rate HZ, or map one with --columns time_s=NAME.");
        }

        rate = givenRate ?? 0;
        ReadHead();
        rate = givenRate ?? RateOfHead();
        StartTime = head.Peek().Stamp.Time;
        Signals = [.. columns.Select(Describe)];
    }

    public IReadOnlyList<SignalInfo> Signals { get; }

    public double StartTime { get; }

    public double Progress => table.Progress;

    public static Column? FindTime(TableReader table) =>
        table.Find(ColumnNames.Time) ?? table.Find("t_s") ?? table.Find("seconds") ?? table.Find("time") ?? table.Find("t");

    public void Read(IReadOnlyList<int> wanted, SampleSink sink)
    {
        double[][] blocks = [.. wanted.Select(_ => new double[BlockRows])];
        double[] before = new double[columns.Length], after = new double[columns.Length];
        double timeBefore = double.NegativeInfinity;
        long sent = 0;
        int filled = 0;
        while (NextRow(wanted, after) is { } rowTime)
        {
            // Positions count samples. A row within a hundredth of a period of the grid is on it.
            double position = (rowTime - StartTime) * rate, step = (rowTime - timeBefore) * rate;
            bool bridged = step <= Math.Max(3, LongestStep * rate);
            for (; sent <= position + 0.01; sent++)
            {
                double back = position - sent < 0.01 ? 0 : bridged ? (position - sent) / step : double.NaN;
                for (int i = 0; i < blocks.Length; i++)
                {
                    double value = after[wanted[i]], other = before[wanted[i]];
                    blocks[i][filled] = back == 0 || (bridged && double.IsNaN(other)) ? value : value + back * (other - value);
                }

                if (++filled == BlockRows)
                {
                    Flush();
                }
            }

            (before, after, timeBefore) = (after, before, rowTime);
        }

        Flush();

        void Flush()
        {
            for (int i = 0; i < blocks.Length; i++)
            {
                sink(wanted[i], blocks[i].AsSpan(0, filled));
            }

            filled = 0;
        }
    }

    public void Dispose() => table.Dispose();

    private double? NextRow(IReadOnlyList<int> wanted, double[] values)
    {
        if (head.TryDequeue(out var row))
        {
            row.Values.CopyTo(values, 0);
            return Place(row.Stamp);
        }

        if (!table.Read())
        {
            return null;
        }

        for (int i = 0; i < wanted.Count; i++)
        {
            values[wanted[i]] = table.NumberOrNaN(new Column(wanted[i]));
        }

        return Place(RowTime());
    }

    /// <summary>A row's time as it is stamped, until a repeat shows that the stamps are coarser than the sampling.</summary>
    private double Place(Stamp stamp)
    {
        bool repeats = stamp.Time == lastStamp;
        (isRounded, lastStamp) = (isRounded || repeats, stamp.Time);
        double? placed = !isRounded ? stamp.Time
            : repeats && stamp.Resolution * rate < 1.01 ? null
            : RoundedTimes.Next(lastPlaced, 1 / rate, stamp.Time, stamp.Resolution) ?? (repeats ? null : Math.BitIncrement(lastPlaced));
        return lastPlaced = placed ?? throw Repeated(stamp);
    }

    private FiduciaException Repeated(Stamp stamp) => new(
        FormattableString.Invariant($"{table.FileName}, line {stamp.Line}: the time {stamp.Time} is repeated. ")
        + "Remove the repeat, or if every row is a sample, give --rate HZ.");

    private Stamp RowTime()
    {
        if (time is not { } column)
        {
            long skipped = rows == 0 ? 0 : table.LineNumber - lastLine - 1;
            (rows, lastLine) = (rows + 1 + (skipped >= EmptyRowsOfAGap ? skipped : 0), table.LineNumber);
            return new((rows - 1) / rate, 0, lastLine);
        }

        double now = table.Time(column, mayRepeat: true), gap = now - lastTime;
        lastTime = now;
        double resolution = rate == 0 || isRounded || gap == 0 ? column.Scale * RoundedTimes.Resolution(table.Text(column)) : 0;
        return gap > Gaps.LongestSeconds ? throw table.Error(column, Gaps.TooLong(gap)) : new(now, resolution, table.LineNumber);
    }

    /// <summary>Which columns are wanted is not yet known, so text in one spoils that column alone.</summary>
    private void ReadHead()
    {
        while (head.Count < Math.Min(RowsForRate, CellsForRate / columns.Length) && table.Read())
        {
            head.Enqueue((RowTime(), Array.ConvertAll(columns, Cell)));
        }

        if (head.Count < 2)
        {
            throw new FiduciaException($"{table.FileName} has too few rows to be a waveform.");
        }

        double Cell(int index)
        {
            try
            {
                return faults[index] is null ? table.NumberOrNaN(new Column(index)) : double.NaN;
            }
            catch (FiduciaException fault)
            {
                faults[index] = fault;
                return double.NaN;
            }
        }
    }

    private double RateOfHead()
    {
        double[] steps = [.. head.Zip(head.Skip(1), (first, second) => second.Stamp.Time - first.Stamp.Time)];
        return steps.Any(step => step > 0) ? RoundedTimes.Rate(steps) : throw Repeated(head.ElementAt(1).Stamp);
    }

    private SignalInfo Describe(int index)
    {
        string name = table.Header[index] is { Length: > 0 } header ? header : (index + 1).ToString(CultureInfo.InvariantCulture);
        string unit = Units.Split(name).Unit;
        return new SignalInfo(name, unit == "" ? null : unit, rate, faults[index]?.Message.TrimEnd('.'));
    }

    private readonly record struct Stamp(double Time, double Resolution, long Line);
}

using Fiducia.Catheters;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Studies;

/// <summary>Gathers an impedance table's rows, one for each electrode and time, into samples.</summary>
internal sealed class ImpedanceReader
{
    // An amplifier that stamps each electrode as it scans them takes no longer than this, in seconds.
    private const double LongestScan = 0.02;

    // This many first samples, each a second or more after the last, mean that the times are not in seconds.
    private const int SlowSamples = 10;

    private readonly TableReader table;
    private readonly Column time;
    private readonly Column[] drives;
    private readonly NameIndex electrodes;
    private readonly double[] stamps;
    private readonly bool[] driveSeen;
    private readonly Action<string>? warn;
    private (double Time, int Electrode)? row;
    private double scan = LongestScan;
    private long samples, slowSamples;

    public ImpedanceReader(TableReader table, StudySetup setup, Action<string>? warn)
    {
        (this.table, this.warn, driveSeen) = (table, warn, new bool[setup.Drives.Count]);
        time = table.Require(ColumnNames.Time);
        electrodes = new NameIndex(table, StudyColumns.Electrode, setup.Electrodes.Select(electrode => electrode.Name), warn);
        drives = table.RequireAll(StudyColumns.Drives(setup));
        stamps = new double[electrodes.Names.Length];
        Ohms = new double[stamps.Length * drives.Length];
        row = NextRow() ?? throw new FiduciaException($"{table.FileName} has no rows.");
    }

    public double Time { get; private set; } = double.NegativeInfinity;

    public double[] Ohms { get; }

    /// <summary>A sample ends when the time changes or, if each row has a time of its own, when an electrode comes again.</summary>
    public bool Read()
    {
        if (row is not (double start, _))
        {
            return false;
        }

        CheckRate(start);
        Ohms.AsSpan().Fill(double.NaN);
        stamps.AsSpan().Fill(double.NaN);
        int rows = 0;
        while (row is var (at, electrode) && (at == Time || at - start <= scan && double.IsNaN(stamps[electrode])))
        {
            if (stamps[electrode] == at)
            {
                throw table.Error($"{Spelling.Quote(electrodes.Names[electrode])} has the time {at} twice. Remove the repeat, "
                    + "or save the times with more decimals.");
            }

            Time = stamps[electrode] = at;
            for (int d = 0; d < drives.Length; d++)
            {
                double ohms = Ohms[electrode * drives.Length + d] = table.NumberOrNaN(drives[d]);
                driveSeen[d] |= !double.IsNaN(ohms);
            }

            rows++;
            row = NextRow();
        }

        scan = rows > 1 && Time == start ? 0 : scan;
        return true;
    }

    private void CheckRate(double start)
    {
        slowSamples += start - Time >= 1 ? 1 : 0;
        if (++samples == SlowSamples && slowSamples == SlowSamples)
        {
            throw table.Error(time, "the samples are a second or more apart, too slow to follow a catheter. "
                + "If the times are in ms, add --columns \"time_s=time_s*0.001\".");
        }
    }

    private (double, int)? NextRow()
    {
        while (table.Read())
        {
            if (electrodes.Current() is >= 0 and var electrode)
            {
                return (table.Time(time, mayRepeat: true), electrode);
            }
        }

        electrodes.Finish();
        foreach (Column empty in drives.Where((_, d) => samples > 0 && !driveSeen[d]))
        {
            warn?.Invoke($"{table.FileName} has no value in column {empty.Index + 1}, which holds a drive.");
        }

        return null;
    }
}

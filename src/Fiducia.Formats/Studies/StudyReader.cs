using System.Runtime.InteropServices;
using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;

namespace Fiducia.Formats.Studies;

/// <summary>Streams a study in time order: each impedance sample, with the sensor readings that came since the last.</summary>
internal sealed class StudyReader : IDisposable
{
    // In a long gap of the impedances, only the latest readings are kept.
    private const int MaxReadings = 1 << 14;

    // The two streams share a clock if some reading comes within this many seconds before a sample.
    private const double SameClock = 1;

    private readonly TableReader impedanceTable;
    private readonly TableReader? magneticTable;
    private readonly ImpedanceReader impedances;
    private readonly MagneticReader? magnetic;
    private readonly List<SensorReading> readings = [];
    private SensorReading? next;
    private bool streamsMet;

    public StudyReader(string path, TableOptions? options = null)
    {
        File = JsonFile.Read<StudyFile>(path);
        Setup = File.ToSetup(path);
        try
        {
            impedanceTable = TableReader.Open(JsonFile.Resolve(path, File.Impedance), options);
            impedances = new ImpedanceReader(impedanceTable, Setup, options?.Warn);
            if (Setup.Sensors.Any() || Setup.Reference is not null)
            {
                string name = File.Magnetic
                    ?? throw new FiduciaException(
                        $"{path} lists a magnetic sensor or a reference, so it needs the key 'magnetic' with their table.");
                magneticTable = TableReader.Open(JsonFile.Resolve(path, name), options);
                magnetic = new MagneticReader(magneticTable, Setup, options?.Warn);
                next = magnetic.Read() ?? throw new FiduciaException($"{magneticTable.FileName} has no reading of any sensor.");
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public StudyFile File { get; }

    public StudySetup Setup { get; }

    /// <summary>The sample's time in seconds, later than the last one's.</summary>
    public double Time => impedances.Time;

    /// <summary>Each electrode's drives in turn, in the setup's order. NaN is not measured.</summary>
    public ReadOnlySpan<double> Ohms => impedances.Ohms;

    /// <summary>The readings after the last sample, up to and including this one's time.</summary>
    public ReadOnlySpan<SensorReading> Readings => CollectionsMarshal.AsSpan(readings);

    public double Progress => impedanceTable.Progress;

    public bool Read()
    {
        readings.Clear();
        if (!impedances.Read())
        {
            return magneticTable is null || streamsMet ? false : throw new FiduciaException(
                $"The times of {magneticTable.FileName} and {impedanceTable.FileName} do not overlap. "
                    + "Give both in seconds on one clock.");
        }

        for (; next is { } reading && reading.Time <= Time; next = magnetic!.Read())
        {
            if (readings.Count == MaxReadings)
            {
                readings.RemoveRange(0, MaxReadings / 2);
            }

            readings.Add(reading);
            streamsMet |= Time - reading.Time <= SameClock;
        }

        return true;
    }

    /// <summary>Gives this sample and its readings to a locator.</summary>
    public ReadOnlySpan<ElectrodeEstimate> Feed(ILocator locator)
    {
        foreach (SensorReading reading in Readings)
        {
            locator.AddSensorReading(reading.Time, reading.Sensor, reading.SensorToGenerator);
        }

        return locator.Step(Time, Ohms);
    }

    public void Dispose()
    {
        impedanceTable?.Dispose();
        magneticTable?.Dispose();
    }
}

using Fiducia.Formats.Json;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Jobs.Catheters;

internal sealed record SimulatedStudy(double Duration, int Electrodes, int Events);

/// <summary><c>fiducia catheter simulate</c>: writes a phantom's study and its truth.</summary>
internal static class CatheterSimulateJob
{
    public const string TruthName = "truth.csv.gz";

    private const double TruthPeriod = 0.1;

    /// <summary>The drives and catheters of the study.json at <paramref name="setup"/> replace those of the options.</summary>
    public static SimulatedStudy Run(JobContext job, PhantomOptions options, string? setup, bool withEcg) => Write(
        job, setup is null ? options : options with { Setup = JsonFile.Read<StudyFile>(setup).ToSetup(setup) },
        job.Output.PathFor, withEcg);

    public static SimulatedStudy Write(JobContext job, PhantomOptions options, Func<string, string> pathFor, bool withEcg)
    {
        job.Summarize(new { simulated = true });
        var phantom = new CatheterPhantom(options);
        string[] electrodes = [.. options.Setup.Electrodes.Select(electrode => electrode.Name)];
        var file = StudyFile.From(options.Setup, "impedance.csv.gz", "magnetic.csv.gz");
        file = withEcg ? file with { Ecg = WriteEcg(phantom, "ecg.csv.gz", pathFor) } : file;
        using var study = new StudyWriter(file, pathFor) { OhmDecimals = NumberText.DecimalsFor(options.Gain, 5) };
        using var truth = TableWriter.Create(pathFor(TruthName), StudyColumns.Truth);
        long lastTick = -1;
        foreach (PhantomSample sample in phantom.Samples())
        {
            job.Progress("Simulating", sample.Time / options.Duration);
            study.WriteSample(sample.Time, sample.Ohms);
            foreach (PhantomReading reading in sample.Readings)
            {
                study.WriteReading(reading.Time, reading.Sensor, reading.SensorToGenerator);
            }

            // The first sample of each tenth of a second, allowing for the rounding of its time.
            long tick = (long)(sample.Time / TruthPeriod + 1e-6);
            for (int i = 0; tick > lastTick && i < electrodes.Length; i++)
            {
                if (sample.Truth[i] is { } position)
                {
                    truth.Number(sample.Time).Text(electrodes[i]).Vector(position).EndRow();
                }
            }

            lastTick = tick;
        }

        var events = phantom.Events.Select(
            fault => new { kind = fault.Kind, start_s = fault.Start, end_s = fault.End, subject = fault.Subject });
        File.WriteAllText(pathFor("truth-events.json"), JsonFile.Format(JsonFile.ToNode(events)!));
        job.Summarize(new { seed = options.Seed, duration_s = options.Duration, electrodes = electrodes.Length });
        return new SimulatedStudy(options.Duration, electrodes.Length, phantom.Events.Count);
    }

    /// <summary>Writes the ECG as a table, and returns its entry for a study.</summary>
    public static EcgEntry WriteEcg(CatheterPhantom phantom, string name, Func<string, string> pathFor)
    {
        using var table = TableWriter.Create(pathFor(name), [ColumnNames.Time, PhantomEcg.Lead]);
        foreach ((double time, double millivolts) in phantom.Ecg())
        {
            table.Number(time).Number(millivolts, decimals: 4).EndRow();
        }

        return new EcgEntry { Table = name, Rate = PhantomEcg.Rate, Channels = [new() { Name = PhantomEcg.Lead }] };
    }
}

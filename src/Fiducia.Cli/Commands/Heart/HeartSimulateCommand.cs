using System.CommandLine;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Wfdb;
using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;

namespace Fiducia.Cli.Commands;

internal static class HeartSimulateCommand
{
    private const double BlockSeconds = 10;

    public static Command Create()
    {
        var duration = CommandOptions.Number("--duration", "In seconds.", 120, min: 1, max: 7 * 24 * 3600);
        var bpm = CommandOptions.Number("--bpm", "The mean heart rate.", 72, min: 20, max: 250);
        var rhythm = CommandOptions.Choice("--rhythm", "The heart's rhythm.", HeartRhythm.Ectopic);
        var rate = CommandOptions.Number("--rate", "Samples a second.", 250, min: 50, max: 2000);
        var clean = CommandOptions.Flag("--clean", "Leaves out the pause, the motion and the flat line of the first two minutes.");
        var seed = CommandOptions.Seed();
        return Analysis.CreateSimulator(
            "Simulates a monitor's ECG, pressure and pleth as a WFDB record, with the true beats.",
            [duration, bpm, rhythm, rate, clean, seed],
            job => Write(job, Sensors(job.Get(rate), job.Get(clean)), new HeartScenario
            {
                Duration = job.Get(duration),
                Rate = job.Get(bpm),
                Rhythm = job.Get(rhythm),
                Pauses = job.Get(clean) ? [] : [(80, 82)],
                Seed = job.Get(seed),
            })).WithExample("fiducia heart simulate --rhythm fibrillation --bpm 110 -o out/monitor");
    }

    /// <summary>Each channel fails in turn, and then all move at once.</summary>
    private static HeartSensor[] Sensors(double rate, bool clean)
    {
        HeartSensor Sensor(HeartChannelKind kind, double delay, HeartFault own) => new()
        {
            Kind = kind,
            SampleRate = rate,
            PulseDelay = delay,
            Faults = clean ? [] : [own, new(HeartFaultKind.Motion, 100, 108)],
        };

        return
        [
            Sensor(HeartChannelKind.Ecg, 0, new(HeartFaultKind.Motion, 25, 38)),
            Sensor(HeartChannelKind.Pressure, 0.18, new(HeartFaultKind.Flat, 50, 70)),
            Sensor(HeartChannelKind.Pleth, 0.35, new(HeartFaultKind.Motion, 45, 60)),
        ];
    }

    private static void Write(Job job, HeartSensor[] sensors, HeartScenario scenario)
    {
        double rate = sensors[0].SampleRate;
        var waveforms = Array.ConvertAll(sensors, sensor => new HeartWaveform(SimulatedBeat.Of(scenario), sensor, scenario.Seed));
        using var record = new WfdbRecordWriter(job.Output.PathFor("monitor.hea"), rate, [.. waveforms.Select(each =>
            (each.Channel.Name, each.Channel.Unit ?? "NU", each.Channel.Kind == HeartChannelKind.Pressure ? 50 : 1000))]);
        for (double time = 0; time < scenario.Duration; time += BlockSeconds)
        {
            job.Progress("Simulating", time / scenario.Duration);
            record.Write(Array.ConvertAll(waveforms, each => each.ReadUntil(Math.Min(time + BlockSeconds, scenario.Duration))));
        }

        Array.ForEach(waveforms, each => each.Dispose());
        using var annotations = new WfdbAnnotationWriter(File.Create(job.Output.PathFor("monitor.atr")), rate);
        using var truth = job.Output.Table("truth.csv", [ColumnNames.Time]);
        long beats = 0;
        foreach (var beat in SimulatedBeat.Of(scenario))
        {
            annotations.Write(beat.Time, beat.IsVentricular ? WfdbAnnotation.Ventricular : WfdbAnnotation.Normal);
            truth.Number(beat.Time, 4).EndRow();
            beats++;
        }

        job.Summarize(new { duration_s = scenario.Duration, beats, rhythm = scenario.Rhythm, seed = scenario.Seed });
        job.Say($"Simulated {beats} beats. Next: fiducia heart rate {Path.Combine(job.Output.Folder, "monitor.hea")}");
    }
}

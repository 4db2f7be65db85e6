using Fiducia.Formats.Tables;
using Fiducia.Formats.Wfdb;
using Fiducia.HeartRate;
using Fiducia.Simulation.HeartRate;

namespace Fiducia.Jobs.HeartRate;

/// <summary><c>fiducia heart simulate</c>: writes a monitor's waveforms as a WFDB record, with the true beats.</summary>
internal static class HeartSimulateJob
{
    private const double BlockSeconds = 10;

    /// <summary>Returns the number of beats. Unless the record is clean, it gets a pause and faults.</summary>
    public static long Run(JobContext job, HeartScenario scenario, double sampleRate, bool clean) =>
        Write(job, Sensors(sampleRate, clean), scenario with { Pauses = clean ? [] : [(80, 82)] });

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

    private static long Write(JobContext job, HeartSensor[] sensors, HeartScenario scenario)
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

        job.Summarize(
            new { simulated = true, duration_s = scenario.Duration, beats, rhythm = scenario.Rhythm, seed = scenario.Seed });
        return beats;
    }
}

using System.CommandLine;
using Fiducia.Cli.Live;
using Fiducia.Formats.Json;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Cli.Commands;

internal static class CatheterSimulateCommand
{
    public const string TruthName = "truth.csv.gz";

    private const double TruthPeriod = 0.1;

    public static Command Create()
    {
        var presets = PhantomPresets.ByName;
        var preset = CommandOptions.Parsed<PhantomOptions?>(
            "--preset",
            "The catheters; faults is mapping with a script of faults. [default: mapping]",
            string.Join('|', presets.Keys), name => presets.GetValueOrDefault(Spelling.Key(name))
                ?? throw new FiduciaException($"{Spelling.Quote(name)} is not one of {Spelling.List(presets.Keys)}."));
        var setup = CommandOptions.File(
            "--setup", "A study.json whose drives and catheters replace the preset's. Its tables are not read.");
        var faults = CommandOptions.Repeated(
            "--fault", "Adds a fault, as sensor-lost:20-25:abl.s or impedance-shift:40::0.5. The kinds are "
            + $"{string.Join(", ", Enum.GetValues<FaultKind>().Select(Spelling.Of))}.", "KIND:START-END:SUBJECT:SIZE", ParseFault);
        var seed = CommandOptions.Seed();
        var body = CommandOptions.OptionalInteger(
            "--body-seed", "Decides the body alone, for several studies of one patient. [default: the seed]");
        var duration = CommandOptions.Number("--duration", "In seconds.", 90, 0.1, 1e6);
        var rate = CommandOptions.Number("--impedance-rate", "Samples a second.", 100, 2, 10_000);
        var magneticRate = CommandOptions.Number("--magnetic-rate", "Readings of each sensor a second.", 50, 1, 10_000);
        var jitter = CommandOptions.Number("--jitter", "Each sample is late by up to this share of its period.", 0, 0, 0.9);
        var drop = CommandOptions.Number("--drop", "The chance that a sample or a reading is missing.", 0, 0, 0.9);
        var noise = CommandOptions.Number("--noise", "Scales the noise of the impedances and the sensors.", 1, 0, 50);
        var gain = CommandOptions.Number("--gain", "Scales the impedances, as another amplifier would.", 1, 1e-6, 1e6);
        var cell =
            CommandOptions.Number("--cell-size", "Of the torso's cells at the heart, in mm. Larger solves sooner.", 6, 3, 16);
        var ecg = CommandOptions.Flag("--ecg", "Adds an ECG lead, so that locating also gives positions gated to the heartbeat.");
        Option[] options = [preset, setup, faults, seed, body, duration, rate, magneticRate, jitter, drop, noise, gain, cell, ecg];
        return Analysis.CreateSimulator("Writes a study of a simulated patient, with its truth.", options, job =>
        {
            PhantomOptions start = job.Get(preset) ?? PhantomPresets.Mapping;
            Simulate(job, start with
            {
                Setup = job.Get(setup) is { } path ? JsonFile.Read<StudyFile>(path).ToSetup(path) : start.Setup,
                Faults = [.. start.Faults, .. job.Get(faults)],
                Seed = job.Get(seed),
                BodySeed = job.Get(body),
                Duration = job.Get(duration),
                ImpedanceRate = job.Get(rate),
                MagneticRate = job.Get(magneticRate),
                Jitter = job.Get(jitter),
                DropChance = job.Get(drop),
                Gain = job.Get(gain),
                CellSizeMm = job.Get(cell),
                SharedNoiseOhms = job.Get(noise) * start.SharedNoiseOhms,
                IndividualNoiseOhms = job.Get(noise) * start.IndividualNoiseOhms,
                SensorNoiseMm = job.Get(noise) * start.SensorNoiseMm,
                SensorNoiseDegrees = job.Get(noise) * start.SensorNoiseDegrees,
            }, job.Output.PathFor, job.Get(ecg));
            job.Say($"Next: fiducia catheter locate {Path.Combine(job.Output.Folder, StudyWriter.StudyName)} --truth {TruthName}");
        }).WithExample(
            "fiducia catheter simulate --preset basic --duration 40 -o out/study",
            "fiducia catheter simulate --setup examples/catheter/study.json --duration 20 --fault sensor-lost:12-15:abl.s -o out/own");
    }

    public static void Simulate(Job job, PhantomOptions options, Func<string, string> pathFor, bool withEcg = false)
    {
        var phantom = new CatheterPhantom(options);
        string[] electrodes = [.. options.Setup.Electrodes.Select(electrode => electrode.Name)];
        var file = StudyFile.From(options.Setup, "impedance.csv.gz", "magnetic.csv.gz");
        file = withEcg ? file with { Ecg = PhantomDevice.WriteEcg(phantom, "ecg.csv.gz", pathFor) } : file;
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
        job.Summarize(new { simulated = true, seed = options.Seed, duration_s = options.Duration, electrodes = electrodes.Length });
        job.Say($"Simulated {options.Duration} s of {electrodes.Length} electrodes, with {phantom.Events.Count} event(s) to find.");
    }

    private static PhantomFault ParseFault(string text)
    {
        string[] parts = text.Split(':', StringSplitOptions.TrimEntries);
        if (parts.Length is < 2 or > 4 || parts[1].Split('-') is not { Length: <= 2 } times)
        {
            throw new FiduciaException(
                $"{Spelling.Quote(text)} should read KIND:START-END:SUBJECT:SIZE, of which KIND:START is enough.");
        }

        double? end = times is [_, not "" and var last] ? CommandOptions.ParseNumber(last) : null;
        string? subject = parts is [_, _, not "" and var name, ..] ? name : null;
        return new PhantomFault(CommandOptions.ParseChoice<FaultKind>(parts[0]), CommandOptions.ParseNumber(times[0]), end, subject)
        {
            Size = parts is [_, _, _, var size] ? CommandOptions.ParseNumber(size) : null,
        };
    }
}

using System.CommandLine;
using Fiducia.Formats.Text;
using Fiducia.Jobs.Catheters;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Cli.Catheters;

internal static class CatheterSimulateCommand
{
    public static Command Create()
    {
        var presets = PhantomPresets.ByName;
        var preset = CommandOptions.Parsed<PhantomOptions?>(
            "--preset",
            "The catheters; faults is mapping with a script of faults, and procedure works in a left atrium. [default: mapping]",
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
        var magneticRate = CommandOptions.Number("--magnetic-rate", "Readings of each sensor a second; procedure has 40.", 50, 1, 10_000);
        var latency =
            CommandOptions.Number("--latency", "The readings are stamped this many seconds late; procedure has 0.04.", 0, -5, 5);
        var jitter = CommandOptions.Number("--jitter", "Each sample is late by up to this share of its period.", 0, 0, 0.9);
        var drop = CommandOptions.Number("--drop", "The chance that a sample or a reading is missing.", 0, 0, 0.9);
        var noise = CommandOptions.Number("--noise", "Scales the noise of the impedances and the sensors.", 1, 0, 50);
        var gain = CommandOptions.Number("--gain", "Scales the impedances, as another amplifier would.", 1, 1e-6, 1e6);
        var cell =
            CommandOptions.Number(
                "--cell-size", "Of the torso's cells at the heart, in mm. Larger solves sooner; procedure has 5.", 6, 3, 16);
        var ecg = CommandOptions.Flag("--ecg", "Adds an ECG lead, so that locating also gives positions gated to the heartbeat.");
        Option[] options =
            [preset, setup, faults, seed, body, duration, rate, magneticRate, latency, jitter, drop, noise, gain, cell, ecg];
        return Analysis.CreateSimulator("Writes a study of a simulated patient, with its truth.", options, run =>
        {
            PhantomOptions start = run.Get(preset) ?? PhantomPresets.Mapping;
            PhantomOptions phantom = start with
            {
                Faults = [.. start.Faults, .. run.Get(faults)],
                Seed = run.Get(seed),
                BodySeed = run.Get(body),
                Duration = run.Get(duration),
                ImpedanceRate = run.Get(rate),
                MagneticRate = run.Has(magneticRate) ? run.Get(magneticRate) : start.MagneticRate,
                MagneticLatency = run.Has(latency) ? run.Get(latency) : start.MagneticLatency,
                Jitter = run.Get(jitter),
                DropChance = run.Get(drop),
                Gain = run.Get(gain),
                CellSizeMm = run.Has(cell) ? run.Get(cell) : start.CellSizeMm,
                SharedNoiseOhms = run.Get(noise) * start.SharedNoiseOhms,
                IndividualNoiseOhms = run.Get(noise) * start.IndividualNoiseOhms,
                SensorNoiseMm = run.Get(noise) * start.SensorNoiseMm,
                SensorNoiseDegrees = run.Get(noise) * start.SensorNoiseDegrees,
            };
            Show(run, CatheterSimulateJob.Run(run.Job, phantom, run.Get(setup), run.Get(ecg)));
            run.Say($"Next: fiducia catheter locate {run.PathOf("study.json")} --truth {CatheterSimulateJob.TruthName}");
        }).WithExample(
            "fiducia catheter simulate --preset basic --duration 40 -o out/study",
            "fiducia catheter simulate --setup examples/catheter/study.json --duration 20 --fault sensor-lost:12-15:abl.s -o out/own");
    }

    public static void Show(AnalysisRun run, SimulatedStudy study) =>
        run.Say($"Simulated {study.Duration} s of {study.Electrodes} electrodes, with {study.Events} event(s) to find.");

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
        return new PhantomFault(Spelling.Parse<FaultKind>(parts[0]), CommandOptions.ParseNumber(times[0]), end, subject)
        {
            Size = parts is [_, _, _, var size] ? CommandOptions.ParseNumber(size) : null,
        };
    }
}

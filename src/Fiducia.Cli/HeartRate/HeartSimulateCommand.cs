using System.CommandLine;
using Fiducia.Jobs.HeartRate;
using Fiducia.Simulation.HeartRate;

namespace Fiducia.Cli.HeartRate;

internal static class HeartSimulateCommand
{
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
            run =>
            {
                var scenario = new HeartScenario
                {
                    Duration = run.Get(duration),
                    Rate = run.Get(bpm),
                    Rhythm = run.Get(rhythm),
                    Seed = run.Get(seed),
                };
                long beats = HeartSimulateJob.Run(run.Job, scenario, run.Get(rate), run.Get(clean));
                run.Say($"Simulated {beats} beats. Next: fiducia heart rate {run.PathOf("monitor.hea")}");
            }).WithExample("fiducia heart simulate --rhythm fibrillation --bpm 110 -o out/monitor");
    }
}

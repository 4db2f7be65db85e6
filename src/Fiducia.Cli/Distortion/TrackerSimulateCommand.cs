using System.CommandLine;
using Fiducia.Geometry;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

internal static class TrackerSimulateCommand
{
    public static Command Create()
    {
        Option<int> seed = CommandOptions.Seed();
        Option<double> metal =
            CommandOptions.Number("--metal", "How much metal is near: 0 for none, 1 for errors of about 1.2 mm.", 1, 0, 5);
        Option<double> noise = CommandOptions.Number("--noise", "0 for none, 1 for a jitter of about 0.1 mm.", 1, 0, 20);
        Option<int> rows =
            CommandOptions.Integer("--rows", "Of freehand.csv. check.csv and the sweep have half as many.", 2000, 20, 1_000_000);
        Option<int> wild =
            CommandOptions.Integer("--wild", "Readings of freehand.csv and fixture.csv that are thrown far off.", 0, 0, 500);
        Option<Freedom?> dof = new PoseFlags().Dof;
        dof.Description = "The sensor's degrees of freedom. [default: 5]";
        return Analysis.CreateSimulator(
            "Makes recordings of a tracker near metal, with their truth.", [seed, metal, noise, rows, wild, dof], run =>
        {
            TrackerSimulateJob.Run(
                run.Job,
                new(run.Get(seed), run.Get(dof) ?? Freedom.Axis, run.Get(metal), run.Get(noise), run.Get(rows), run.Get(wild)));
            run.Say("Simulated freehand.csv, fixture.csv, check.csv, sweep-tracker.csv and sweep-reference.csv");
        }).WithExample("fiducia tracker simulate --metal 2 -o out/phantom");
    }
}

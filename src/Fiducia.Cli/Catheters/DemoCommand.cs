using System.CommandLine;
using Fiducia.Cli.Live;
using Fiducia.Jobs.Catheters;

namespace Fiducia.Cli.Catheters;

internal static class DemoCommand
{
    public static Command Create()
    {
        var seed = CommandOptions.Seed();
        return Analysis.CreateWithoutInput(
            "demo", "Simulates a procedure in a left atrium, locates it, and writes a report.", [seed], run =>
        {
            (SimulatedStudy study, CatheterLocateResult located) = DemoJob.Run(run.Job, run.Get(seed));
            CatheterSimulateCommand.Show(run, study);
            CatheterLocateCommand.Show(run, located);
            run.Report.Subtitle =
                "A simulated patient with five catheters in the left atrium, and four faults. Nothing on this page was measured in a person.";
            run.Say($"The simulated study is in {run.PathOf(DemoJob.StudyFolder)}");
        }).WithExample("fiducia demo -o out/demo").WithLiveMode(seed);
    }
}

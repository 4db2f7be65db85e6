using System.CommandLine;
using Fiducia.Formats.Studies;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Cli.Commands;

internal static class DemoCommand
{
    private const string StudyFolder = "study";

    public static Command Create()
    {
        var seed = CommandOptions.Seed();
        return Analysis.CreateWithoutInput(
            "demo", "Simulates a catheter study with faults, locates it, and writes a report.", [seed], job =>
        {
            string InStudy(string name) => job.Output.PathFor(Path.Combine(StudyFolder, name));
            CatheterSimulateCommand.Simulate(job, PhantomPresets.Faults with { Seed = job.Get(seed) }, InStudy);
            CatheterLocateCommand.Locate(
                job, InStudy(StudyWriter.StudyName), new() { Truth = InStudy(CatheterSimulateCommand.TruthName) });
            job.Report.Subtitle =
                "A simulated patient with four catheters and five faults. Nothing on this page was measured in a person.";
            job.Say($"The simulated study is in {Path.Combine(job.Output.Folder, StudyFolder)}");
        }).WithExample("fiducia demo -o out/demo").WithLiveMode(seed);
    }
}

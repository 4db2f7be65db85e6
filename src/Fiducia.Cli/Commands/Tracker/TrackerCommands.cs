using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class TrackerCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("tracker", "Measures and corrects an electromagnetic tracker's distortion.")
        {
            TrackerAssess.Create(), TrackerFit.Create(), TrackerCorrect.Create(), TrackerConvert.Create(), TrackerSimulate.Create(),
        },
    ];
}

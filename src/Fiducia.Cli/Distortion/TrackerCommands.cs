using System.CommandLine;

namespace Fiducia.Cli.Distortion;

internal static class TrackerCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("tracker", "Measures and corrects an electromagnetic tracker's distortion.")
        {
            TrackerAssessCommand.Create(),
            TrackerFitCommand.Create(),
            TrackerCorrectCommand.Create(),
            TrackerConvertCommand.Create(),
            TrackerSimulateCommand.Create(),
        },
    ];
}

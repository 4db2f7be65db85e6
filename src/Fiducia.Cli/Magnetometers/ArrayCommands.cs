using System.CommandLine;

namespace Fiducia.Cli.Magnetometers;

internal static class ArrayCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("array", "Magnetometer arrays that locate their own sensors.")
        {
            ArrayLocateCommand.Create(),
            ArrayTrackCommand.Create(),
            ArraySimulateCommand.Create(),
        },
    ];
}

using System.CommandLine;
using Fiducia.Cli.Commands.Tool;

namespace Fiducia.Cli.Commands;

internal static class ToolCommands
{
    public static IEnumerable<Command> Create() =>
    [
        new Command("tool", "Calibrate, track and design tracked tools.")
        {
            new TrackCommand().Create(),
            new PivotCommand().Create(),
            new RegisterCommand().Create(),
            new PredictCommand().Create(),
            new SimulateCommand().Create(),
            new OptimizeCommand().Create(),
        },
    ];
}

using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class LiveCommands
{
    public static IEnumerable<Command> Create() => [ServeCommand.Create(), ReplayCommand.Create()];
}

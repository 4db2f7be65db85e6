using System.CommandLine;

namespace Fiducia.Cli.Live;

internal static class LiveCommands
{
    public static IEnumerable<Command> Create() => [ServeCommand.Create(), ReplayCommand.Create()];
}

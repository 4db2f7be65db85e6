using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class TrackerCommands
{
    public static IEnumerable<Command> Create() => [];
}

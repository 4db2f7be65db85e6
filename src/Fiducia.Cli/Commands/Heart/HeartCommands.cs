using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class HeartCommands
{
    public static IEnumerable<Command> Create() => [];
}

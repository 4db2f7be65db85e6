using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class ArrayCommands
{
    public static IEnumerable<Command> Create() => [];
}

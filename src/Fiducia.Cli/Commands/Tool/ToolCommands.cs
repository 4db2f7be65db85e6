using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class ToolCommands
{
    public static IEnumerable<Command> Create() => [];
}

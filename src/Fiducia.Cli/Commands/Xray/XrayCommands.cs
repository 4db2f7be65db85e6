using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class XrayCommands
{
    public static IEnumerable<Command> Create() => [];
}

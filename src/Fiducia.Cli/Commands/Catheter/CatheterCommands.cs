using System.CommandLine;

namespace Fiducia.Cli.Commands;

internal static class CatheterCommands
{
    public static IEnumerable<Command> Create() => [];
}

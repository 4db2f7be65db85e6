using System.CommandLine;
using Fiducia.Cli;
using Fiducia.Cli.Running;

namespace Fiducia.Tests.Cli;

public class HelpTests
{
    public static TheoryData<string> Commands => [.. Leaves(FiduciaCommand.Create()).Select(command => command.FullName())];

    [Theory]
    [MemberData(nameof(Commands))]
    public void Every_command_has_an_example_of_itself_that_parses(string name)
    {
        string help = CommandRun.Of([.. name.Split(' ').Skip(1), "--help"]).Succeeds().Output;
        string[] examples = [.. help.Split("Example:")[^1].Split('\n', StringSplitOptions.TrimEntries)
            .Where(line => line.StartsWith("fiducia ", StringComparison.Ordinal))];

        Assert.Contains("Example:", help);
        Assert.Contains(examples, line => line.StartsWith(name, StringComparison.Ordinal));
        Assert.All(examples, line => Assert.Empty(FiduciaCommand.Create().Parse(line.Split(" #")[0].TrimEnd('&')).Errors));
    }

    [Theory]
    [MemberData(nameof(Commands))]
    public void Only_the_command_that_is_named_is_built(string name) =>
        Assert.Equal([name], Leaves(FiduciaCommand.Create(name.Split(' ')[1..])).Select(command => command.FullName()));

    [Fact]
    public void A_misspelt_or_missing_command_is_wrong_usage()
    {
        CommandRun.Of("cathter").Fails(2, "Did you mean 'catheter'?");
        CommandRun.Of("catheter").Fails(2, "simulate, import, locate");
    }

    private static IEnumerable<Command> Leaves(Command command) =>
        command.Subcommands.Count == 0 ? [command] : command.Subcommands.SelectMany(Leaves);
}

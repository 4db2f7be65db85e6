using System.CommandLine;
using Fiducia.Cli;
using Fiducia.Cli.Running;

namespace Fiducia.Tests;

/// <summary>Runs the fiducia command in this process. It touches nothing global, so tests may run it in parallel.</summary>
internal sealed record CommandRun(int ExitCode, string Output, string Error)
{
    public static CommandRun Of(params string[] arguments) => Of(null, TestContext.Current.CancellationToken, arguments);

    /// <summary>Cancelling the token is Ctrl-C. A root stands in for fiducia's own commands.</summary>
    public static CommandRun Of(Command root, CancellationToken cancellation, params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        int code = FiduciaCommand.Run(arguments, new Terminal(output, error, cancellation), root);
        return new CommandRun(code, output.ToString(), error.ToString());
    }

    public CommandRun Succeeds()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Asserts a deliberate refusal, whose message has each of these parts.</summary>
    public CommandRun Fails(int exitCode, params string[] parts)
    {
        Assert.True(ExitCode == exitCode, $"Exit code {ExitCode}: {Error}");
        Assert.False(Error.Contains("A bug in Fiducia", StringComparison.Ordinal), Error);
        Assert.All(parts, part => Assert.True(Error.Contains(part, StringComparison.Ordinal), $"'{part}' is not in: {Error}"));
        return this;
    }
}

using System.CommandLine;
using System.CommandLine.Help;
using Fiducia.Formats.Text;

namespace Fiducia.Cli;

/// <summary>The root command: parses, runs, and turns every failure into a message and an exit code.</summary>
internal static class FiduciaCommand
{
    /// <summary>With at least the commands that a line beginning with these words can need.</summary>
    public static Command Create(params string[] words)
    {
        var root = new Command(
            "fiducia", "Tells where a medical instrument is, and how sure that is. Research software, not a medical device.")
        {
            new HelpOption { Action = new HelpWithExamples() },
            new VersionOption(),
        };
        Array.ForEach(Subjects.Create(words), root.Add);
        return root.WithExample("fiducia demo -o out/demo");
    }

    public static int Run(string[] arguments, Terminal terminal, Command? root = null) => Invariant.Run(() =>
    {
        try
        {
            ParseResult parsed = (root ?? Create(arguments)).Parse(arguments.Length == 0 ? ["--help"] : arguments);
            return parsed.Errors.Count > 0 ? RefuseUsage(parsed, terminal) : parsed.Invoke(terminal);
        }
        catch (Exception error)
        {
            (int code, string message) = Failure.Explain(error);
            terminal.Fail(message);
            return code;
        }
    });

    private static int RefuseUsage(ParseResult parsed, Terminal terminal)
    {
        Command command = parsed.CommandResult.Command;
        string[] words = [.. command.Subcommands.Select(sub => sub.Name), .. command.Options.Select(option => option.Name)];
        terminal.Fail(parsed.UnmatchedTokens is [var token, ..]
            ? $"{Spelling.Quote(token)} is not understood here.{Spelling.Suggest(token, words)}"
            : command.Subcommands.Count > 0 ? $"Name a command: {string.Join(", ", command.Subcommands.Select(sub => sub.Name))}."
            : string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct()));
        terminal.Note($"See: {command.FullName()} --help");
        return ExitCode.WrongUsage;
    }
}

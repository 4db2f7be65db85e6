using System.CommandLine;
using System.CommandLine.Help;
using Fiducia.Cli.Catheters;
using Fiducia.Cli.Distortion;
using Fiducia.Cli.Fluoroscopy;
using Fiducia.Cli.HeartRate;
using Fiducia.Cli.Live;
using Fiducia.Cli.Magnetometers;
using Fiducia.Cli.Tools;
using Fiducia.Formats.Text;

namespace Fiducia.Cli;

/// <summary>The root command: parses, runs, and turns every failure into a message and an exit code.</summary>
internal static class FiduciaCommand
{
    public static Command Create()
    {
        var root = new Command(
            "fiducia", "Tells where a medical instrument is, and how sure that is. Research software, not a medical device.")
        {
            new HelpOption { Action = new HelpWithExamples() },
            new VersionOption(),
        };
        Command[] subjects =
        [
            .. CatheterCommands.Create(), .. TrackerCommands.Create(), .. ToolCommands.Create(), .. XrayCommands.Create(),
            .. ArrayCommands.Create(), .. HeartCommands.Create(), .. LiveCommands.Create(),
        ];
        Array.ForEach(subjects, root.Add);
        return root.WithExample("fiducia demo -o out/demo");
    }

    public static int Run(string[] arguments, Terminal terminal, Command? root = null) => Invariant.Run(() =>
    {
        try
        {
            ParseResult parsed = (root ?? Create()).Parse(arguments.Length == 0 ? ["--help"] : arguments);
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

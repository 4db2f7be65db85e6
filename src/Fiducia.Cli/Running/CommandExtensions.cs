using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Fiducia.Cli.Running;

internal static class CommandExtensions
{
    private static readonly ConditionalWeakTable<Command, List<string>> ExampleLines = [];

    /// <summary>Adds command lines to the help. They run in order, from the repository's root.</summary>
    public static Command WithExample(this Command command, params string[] lines)
    {
        ExampleLines.GetOrCreateValue(command).AddRange(lines);
        return command;
    }

    /// <summary>The command's own examples, or else those of its subcommands.</summary>
    public static IReadOnlyList<string> Examples(this Command command) =>
        ExampleLines.TryGetValue(command, out var lines) ? lines : [.. command.Subcommands.SelectMany(Examples).Distinct()];

    /// <summary>Sets what a command does, when it is not an <see cref="Analysis"/>. The action returns the exit code.</summary>
    public static Command OnRun(this Command command, Func<ParseResult, Terminal, int> action)
    {
        command.SetAction(parsed => action(parsed, (Terminal)parsed.InvocationConfiguration));
        return command;
    }

    /// <summary>As typed: <c>fiducia catheter locate</c>.</summary>
    public static string FullName(this Command command) =>
        command.Parents.OfType<Command>().FirstOrDefault() is { } parent ? $"{parent.FullName()} {command.Name}" : command.Name;
}

internal sealed partial class HelpWithExamples : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        TextWriter output = parseResult.InvocationConfiguration.Output;
        using var help = new StringWriter();
        parseResult.InvocationConfiguration.Output = help;
        int code = new HelpAction().Invoke(parseResult);
        parseResult.InvocationConfiguration.Output = output;

        // The library spells an enum's default as C# does, and we as users type it.
        output.Write(EnumDefault().Replace(help.ToString(), match => JsonNamingPolicy.KebabCaseLower.ConvertName(match.Value)));
        if (parseResult.CommandResult.Command.Examples() is { Count: > 0 } lines)
        {
            output.WriteLine($"Example:\n  {string.Join("\n  ", lines)}".ReplaceLineEndings());
        }

        return code;
    }

    [GeneratedRegex(@"(?<=\[default:\s+)[A-Z][a-z]\w*(?=\])")]
    private static partial Regex EnumDefault();
}

using System.CommandLine;
using System.CommandLine.Parsing;
using Fiducia.Cli.Cohorts;
using Fiducia.Formats.Text;

namespace Fiducia.Cli.Running;

/// <summary>Builds the commands that write a folder of results, so that all behave alike.</summary>
internal static class Analysis
{
    /// <summary>A command that analyses one input, or a cohort of many. The work may run on several threads at once.</summary>
    public static Command Create(
        string name, string description, (string Name, string Description) input, IEnumerable<Option> options,
        Action<AnalysisRun> work)
    {
        var inputs = new Argument<string[]>(input.Name)
        {
            Description = $"{input.Description} Several make a cohort: a folder each, and one summary.csv.",
            Arity = ArgumentArity.OneOrMore,
        };
        (Command command, Func<ParseResult, string> folder) = WithOutput(name, description, options);
        var cohort = new CohortOptions();
        command.Add(inputs);
        Array.ForEach(cohort.All, command.Add);
        inputs.Validators.Add(result => RefuseUnknownOptions(result, command));
        return command.OnRun((parsed, terminal) =>
        {
            string[] typed = parsed.GetRequiredValue(inputs);
            string[] paths = CohortInputs.Expand(typed);
            return paths is [var only] && typed.SequenceEqual(paths) && parsed.GetValue(cohort.Shard) is null
                ? RunOne(new AnalysisRun(parsed, terminal, only, folder(parsed)), work)
                : new Cohort(parsed, terminal, cohort, paths, folder(parsed)).Run(work);
        });
    }

    /// <summary>A command with no cohorts, such as the demo. It may be given arguments of its own.</summary>
    public static Command CreateWithoutInput(
        string name, string description, IEnumerable<Option> options, Action<AnalysisRun> work)
    {
        (Command command, Func<ParseResult, string> folder) = WithOutput(name, description, options);
        return command.OnRun((parsed, terminal) => RunOne(new AnalysisRun(parsed, terminal, "", folder(parsed)), work));
    }

    /// <summary>A subject's <c>simulate</c>, which writes recordings with their truth, and no report.</summary>
    public static Command CreateSimulator(string description, IEnumerable<Option> options, Action<AnalysisRun> work)
    {
        Command command = CreateWithoutInput("simulate", description, options, work);
        command.Options.Remove(command.Options.Single(option => option.Name == AnalysisRun.NoReportName));
        return command;
    }

    private static (Command Command, Func<ParseResult, string> Folder) WithOutput(
        string name, string description, IEnumerable<Option> options)
    {
        var output = new Option<string?>("--output", "-o")
        {
            Description = "The folder for the results. [default: out/ and the command's name]",
            HelpName = "DIR",
        };
        var command = new Command(name, description) { output };
        options.Append(CommandOptions.Flag(AnalysisRun.NoReportName, "Skips report.html.")).ToList().ForEach(command.Add);
        return (command,
            parsed => parsed.GetValue(output) ?? Path.Combine("out", string.Join('-', command.FullName().Split(' ').Skip(1))));
    }

    private static int RunOne(AnalysisRun run, Action<AnalysisRun> work)
    {
        using (run)
        {
            run.Run(work);
            return ExitCode.Done;
        }
    }

    /// <summary>A list of inputs would otherwise swallow a misspelt option as one more file.</summary>
    private static void RefuseUnknownOptions(ArgumentResult result, Command command)
    {
        if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-') && !Path.Exists(token.Value)) is { Value: var word })
        {
            result.AddError(
                $"{Spelling.Quote(word)} is not an option.{Spelling.Suggest(word, command.Options.Select(option => option.Name))}");
        }
    }
}

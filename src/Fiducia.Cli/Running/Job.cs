using System.CommandLine;
using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Cli;

/// <summary>One run of an analysis on one input: its options, its output folder and its voice.</summary>
internal sealed class Job : IDisposable
{
    public const string NoReportName = "--no-report";

    private const int MaxWarnings = 50;

    private readonly ParseResult parsed;
    private readonly Terminal terminal;
    private readonly List<string> warnings = [];
    private readonly List<string> lines = [];
    private readonly JsonObject summary = [];

    public Job(ParseResult parsed, Terminal terminal, string input, string folder)
    {
        (this.parsed, this.terminal, Input) = (parsed, terminal, input);
        Output = new OutputFolder(folder);
        Report = new ReportPage(parsed.CommandResult.Command.FullName()) { Subtitle = input };
    }

    /// <summary>The input's path as it was typed; empty for a command that takes none.</summary>
    public string Input { get; }

    public OutputFolder Output { get; }

    /// <summary>Written as report.html if anything is added to it.</summary>
    public ReportPage Report { get; }

    /// <summary>False under --no-report, when the work of filling the report can be skipped.</summary>
    public bool WantsReport => !Named<bool>(NoReportName);

    /// <summary>Set when the job is one of a cohort, which shows its own progress and results.</summary>
    public Action<double>? CohortProgress { get; init; }

    public CancellationToken Cancellation => terminal.Cancellation;

    /// <summary>For the table reader: --columns, if the command has it, and this job's warnings.</summary>
    public TableOptions TableOptions => new() { Columns = Named<ColumnMap?>(CommandOptions.ColumnsName), Warn = Warn };

    /// <summary>Keeps the input's path out of summary.json and the report, for data whose paths often name a patient.</summary>
    public bool HidesInput { get; set; }

    /// <summary>A cohort's message, which names its input once.</summary>
    public static string WithInput(string input, string message) =>
        message.Split(' ', ',', ':').Contains(input) || message.StartsWith(input + " ", StringComparison.Ordinal)
            ? message
            : $"{input}: {message}";

    /// <summary>The input, or the file of this name in it if it is a folder.</summary>
    public string InputFileNamed(string name) => Directory.Exists(Input) ? Path.Combine(Input, name) : Input;

    public T Get<T>(Option<T> option) => parsed.GetValue(option)!;

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    /// <summary>Did the user type this option?</summary>
    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>A line of the short summary on stdout, printed once the files are in place.</summary>
    public void Say(string line) => lines.Add(line);

    /// <summary>Goes to stderr, summary.json and the report, once.</summary>
    public void Warn(string message)
    {
        lock (warnings)
        {
            if (warnings.Count <= MaxWarnings && !warnings.Contains(message))
            {
                warnings.Add(warnings.Count < MaxWarnings ? message : "Further warnings are left out.");
                terminal.Warn(CohortProgress is null ? warnings[^1] : WithInput(Input, warnings[^1]));
            }
        }
    }

    /// <summary>Shows the share done, from 0 to 1, and stops the job after Ctrl-C. Cheap enough to call for every sample.</summary>
    public void Progress(string label, double share)
    {
        Cancellation.ThrowIfCancellationRequested();
        if (CohortProgress is null)
        {
            terminal.ShowProgress(label, share);
        }
        else
        {
            CohortProgress(share);
        }
    }

    /// <summary>The same, for a library method that takes an <see cref="IProgress{T}"/>.</summary>
    public IProgress<double> Progress(string label) => new Stage(this, label);

    /// <summary>Adds an object's properties to summary.json, and so to a cohort's table.</summary>
    public void Summarize(object figures)
    {
        foreach ((string key, JsonNode? value) in JsonFile.ToFigures(figures))
        {
            summary[key] = value?.DeepClone();
        }
    }

    /// <summary>Does the work, then puts its files in place. If the work throws, the folder stays as it was.</summary>
    public void Run(Action<Job> work)
    {
        InputFile.Watch(Output.Protect);
        try
        {
            if (File.Exists(Input))
            {
                Output.Protect(Input);
            }

            work(this);
        }
        finally
        {
            InputFile.Watch(null);
        }

        bool reported = WantsReport && !Report.IsEmpty;
        string[] files = [.. Output.Names], written = [.. HidesInput ? warnings.Select(WithoutInput) : warnings];
        if (reported)
        {
            Report.Subtitle = HidesInput ? "" : Report.Subtitle;
            Report.Write(Output.PathFor(OutputFolder.ReportName), written);
        }

        string command = parsed.CommandResult.Command.FullName();
        string? input = Input == "" || HidesInput ? null : Input;
        Summarize(new SummaryFile { Command = command, Input = input, Files = files, Warnings = written });
        Output.Json(OutputFolder.SummaryName, summary);
        Cancellation.ThrowIfCancellationRequested();
        Output.Commit(EarlierFiles(command));
        if (CohortProgress is null)
        {
            lines.ForEach(terminal.Say);
            string open = reported ? $"; open {Path.Combine(Output.Folder, OutputFolder.ReportName)}" : "";
            terminal.Say($"Results are in {Output.Folder}{open}");
        }
    }

    public void Dispose() => Output.Dispose();

    /// <summary>What the last run into this folder wrote, if it was of the same command.</summary>
    private IReadOnlyList<string> EarlierFiles(string command)
    {
        string path = Path.Combine(Output.Folder, OutputFolder.SummaryName);
        try
        {
            return File.Exists(path) && JsonFile.Read<SummaryFile>(path) is { Files: { } files } earlier && earlier.Command == command
                ? files
                : [];
        }
        catch (FiduciaException)
        {
            return [];
        }
    }

    /// <summary>Readers begin a message with their file, which is the input or lies beside it.</summary>
    private string WithoutInput(string message)
    {
        string? folder = Directory.Exists(Input) ? Path.TrimEndingDirectorySeparator(Input) : Path.GetDirectoryName(Input);
        string rest = string.IsNullOrEmpty(folder)
            ? message
            : message.Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
        return Regex.Replace(rest, $"^({Regex.Escape(Input)}|{Regex.Escape(Path.GetFileName(Input))})(?=[ ,:])", "The input");
    }

    private T? Named<T>(string name) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == name) is Option<T> found
            ? Get(found)
            : default;

    private sealed class Stage(Job job, string label) : IProgress<double>
    {
        public void Report(double value) => job.Progress(label, value);
    }
}

[JsonFile("summary")]
[Description("What every command writes beside its tables. Each adds figures of its own, with the unit in the key.")]
internal sealed record SummaryFile
{
    public required string Command { get; init; }

    public string? Input { get; init; }

    [Description("The results beside this file, other than the report. A rerun removes those that it does not write again.")]
    public IReadOnlyList<string>? Files { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    [JsonExtensionData]
    public Dictionary<string, JsonElement>? Figures { get; set; }
}

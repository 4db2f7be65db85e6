using System.CommandLine;
using Fiducia.Jobs;

namespace Fiducia.Cli.Running;

/// <summary>The command's side of one job: the flags that were typed, the lines to print and the report to draw.</summary>
internal sealed class AnalysisRun : IDisposable
{
    public const string NoReportName = "--no-report";

    private readonly ParseResult parsed;
    private readonly Terminal terminal;
    private readonly bool inCohort;
    private readonly List<string> lines = [];

    /// <summary>One of a cohort tells its progress to the cohort, which also prints the results.</summary>
    public AnalysisRun(ParseResult parsed, Terminal terminal, string input, string folder, Action<double>? cohortProgress = null)
    {
        (this.parsed, this.terminal, inCohort) = (parsed, terminal, cohortProgress is not null);
        string command = parsed.CommandResult.Command.FullName();
        Job = new JobContext(command, input, folder, terminal.Cancellation)
        {
            OnWarning = message => terminal.Warn(inCohort ? WithInput(input, message) : message),
            OnProgress = cohortProgress is null ? terminal.ShowProgress : (_, share) => cohortProgress(share),
            WantsPreview = WantsReport,
        };
        Report = new ReportPage(command) { Subtitle = input };
    }

    /// <summary>To be handed to the job.</summary>
    public JobContext Job { get; }

    /// <summary>Written as report.html if anything is added to it.</summary>
    public ReportPage Report { get; }

    /// <summary>False under --no-report, when the work of filling the report can be skipped.</summary>
    public bool WantsReport => !Named<bool>(NoReportName);

    /// <summary>The value of --columns, if the command has it.</summary>
    public string? Columns => Named<string?>(CommandOptions.ColumnsName);

    /// <summary>A cohort's message, which names its input once.</summary>
    public static string WithInput(string input, string message) =>
        message.Split(' ', ',', ':').Contains(input) || message.StartsWith(input + " ", StringComparison.Ordinal)
            ? message
            : $"{input}: {message}";

    public T Get<T>(Option<T> option) => parsed.GetValue(option)!;

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    /// <summary>Did the user type this option?</summary>
    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Warns of each of these options that was typed, though it never reaches the job.</summary>
    public void NoteUnused(string why, params Option[] options) =>
        Array.ForEach(Array.FindAll(options, Has), option => Job.Warn($"{option.Name} is not used: {why}."));

    /// <summary>Where a result will be, for messages.</summary>
    public string PathOf(string name) => Path.Combine(Job.Output.Folder, name);

    /// <summary>A line of the short summary on stdout, printed once the files are in place.</summary>
    public void Say(string line) => lines.Add(line);

    /// <summary>Does the work, then puts its files in place. If the work throws, the folder stays as it was.</summary>
    public void Run(Action<AnalysisRun> work)
    {
        Job.Do(() => work(this));
        bool reported = WantsReport && !Report.IsEmpty;
        if (reported)
        {
            Report.Subtitle = Job.HidesInput ? "" : Report.Subtitle;
            using Stream page = Job.Output.CreateReport();
            Report.Write(page, Job.WrittenWarnings);
        }

        Job.Commit();
        if (!inCohort)
        {
            lines.ForEach(terminal.Say);
            terminal.Say($"Results are in {Job.Output.Folder}{(reported ? $"; open {PathOf(OutputFolder.ReportName)}" : "")}");
        }
    }

    public void Dispose() => Job.Dispose();

    private T? Named<T>(string name) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == name) is Option<T> found
            ? Get(found)
            : default;
}

using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Jobs;

/// <summary>One run of a job on one input: its output folder, its summary, its warnings and its progress.</summary>
/// <param name="command">For summary.json: <c>fiducia catheter locate</c>.</param>
/// <param name="input">The input's path; empty for a job that takes none.</param>
/// <param name="folder">Where the results go.</param>
/// <param name="cancellation">Stops the job.</param>
internal sealed class JobContext(string command, string input, string folder, CancellationToken cancellation) : IDisposable
{
    private const int MaxWarnings = 50;

    private readonly List<string> warnings = [];
    private readonly JsonObject summary = [];
    private readonly Dictionary<string, ColumnMap> columnMaps = [];

    public string Input => input;

    public OutputFolder Output { get; } = new(folder);

    public CancellationToken Cancellation => cancellation;

    /// <summary>Told each new warning as it arises.</summary>
    public Action<string>? OnWarning { get; init; }

    public Action<string, double>? OnProgress { get; init; }

    /// <summary>A report will be drawn, so the result should keep the pictures and series that only a report needs.</summary>
    public bool WantsPreview { get; init; }

    /// <summary>Keeps the input's path out of summary.json and the report, for data whose paths often name a patient.</summary>
    public bool HidesInput { get; set; }

    /// <summary>The warnings as files may show them.</summary>
    public string[] WrittenWarnings => [.. HidesInput ? warnings.Select(WithoutInput) : warnings];

    /// <summary>Runs a job for a C# caller, as its command would with --no-report.</summary>
    public static T Run<T>(
        string name, string input, string output, IProgress<JobProgress>? progress, Func<JobContext, T> work,
        CancellationToken cancellation)
        where T : JobResult
    {
        ArgumentNullException.ThrowIfNull(input);
        ArgumentException.ThrowIfNullOrWhiteSpace(output);
        return Invariant.Run(() =>
        {
            using var job = new JobContext($"fiducia {name}", input, output, cancellation)
            {
                OnProgress = progress is null ? null : new ProgressThrottle(progress).Report,
            };
            T? result = null;
            job.Do(() => result = work(job));
            result!.Files = [.. job.Commit().Select(file => Path.Combine(output, file))];
            result.Warnings = job.warnings;
            return result;
        });
    }

    /// <summary>The input, or the file of this name in it if it is a folder.</summary>
    public string InputFileNamed(string name) => Directory.Exists(Input) ? Path.Combine(Input, name) : Input;

    /// <summary>For the table reader: a map of columns as --columns takes it, and this job's warnings.</summary>
    public TableOptions Tables(string? columns) => new()
    {
        Columns = columns is null ? null : columnMaps[columns] = columnMaps.GetValueOrDefault(columns) ?? ColumnMap.Parse(columns),
        Warn = Warn,
    };

    /// <summary>Goes to the caller and to summary.json, once.</summary>
    public void Warn(string message)
    {
        lock (warnings)
        {
            if (warnings.Count <= MaxWarnings && !warnings.Contains(message))
            {
                Tell(warnings.Count < MaxWarnings ? message : "Further warnings are left out.");
            }
        }
    }

    /// <summary>Tells the share done, from 0 to 1, and stops a cancelled job. Cheap enough to call for every sample.</summary>
    public void Progress(string stage, double share)
    {
        Cancellation.ThrowIfCancellationRequested();
        OnProgress?.Invoke(stage, share);
    }

    /// <summary>The same, for a library method that takes an <see cref="IProgress{T}"/>.</summary>
    public IProgress<double> Progress(string stage) => new Stage(this, stage);

    /// <summary>Adds an object's properties to summary.json, and so to a cohort's table.</summary>
    public void Summarize(object figures)
    {
        foreach ((string key, JsonNode? value) in JsonFile.ToFigures(figures))
        {
            summary[key] = value?.DeepClone();
        }
    }

    /// <summary>Does the work, and protects every file that it reads from being replaced by a result.</summary>
    public void Do(Action work)
    {
        using (InputFile.Watch(Warn, Output.Protect))
        {
            if (File.Exists(Input))
            {
                Output.Protect(Input);
            }

            work();
        }

        foreach (string complaint in columnMaps.Values.SelectMany(map => map.Complaints()))
        {
            Warn(complaint);
        }
    }

    /// <summary>Puts the files in place, and returns their names. Without this call, the folder stays as it was.</summary>
    public string[] Commit()
    {
        string[] files = [.. Output.Names.Where(name => name != OutputFolder.ReportName)];
        string? shown = Input == "" || HidesInput ? null : Input;
        Cancellation.ThrowIfCancellationRequested();
        Output.Commit(Tell, command, () =>
        {
            Summarize(new SummaryFile { Command = command, Input = shown, Files = files, Warnings = WrittenWarnings });
            return summary;
        });
        return [.. files, OutputFolder.SummaryName];
    }

    public void Dispose() => Output.Dispose();

    /// <summary>A warning that no limit holds back.</summary>
    private void Tell(string message)
    {
        warnings.Add(message);
        OnWarning?.Invoke(message);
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

    private sealed class Stage(JobContext job, string name) : IProgress<double>
    {
        public void Report(double value) => job.Progress(name, value);
    }
}

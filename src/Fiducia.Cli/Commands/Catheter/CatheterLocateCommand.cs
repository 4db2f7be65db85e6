using System.CommandLine;
using Fiducia.Catheters;
using Fiducia.Formats.Studies;

namespace Fiducia.Cli.Commands;

internal static class CatheterLocateCommand
{
    internal enum Method
    {
        Fusion,
        Affine,
    }

    public static Command Create()
    {
        var method = CommandOptions.Choice("--method", "The joint filter, or plain affine registration as a baseline.", Method.Fusion);
        var truth = CommandOptions.File("--truth", "True positions, to report the error. Looked for beside the study first. The method never sees them.");
        var order = CommandOptions.Integer("--order", "The highest order of the fields' harmonics.", new LocatorOptions().Order, 1, LocatorOptions.MaxOrder);
        Option[] filterOptions = [order];
        Option[] options = [method, .. filterOptions, truth, CommandOptions.Columns()];
        return Analysis.Create("locate", "Locates every electrode of a study, with its uncertainty.", ("STUDY", "A study.json."), options, job =>
        {
            if (job.Get(method) == Method.Affine && filterOptions.FirstOrDefault(job.Has) is { } unused)
            {
                throw new UsageException($"{unused.Name} belongs to the joint filter. Leave it out with --method affine.");
            }

            string study = Directory.Exists(job.Input) ? Path.Combine(job.Input, StudyWriter.StudyName) : job.Input;
            Locate(job, study, new Choices
            {
                Method = job.Get(method),
                Filter = new() { Order = job.Get(order) },
                Truth = BesideOrAsGiven(study, job.Get(truth)),
            });
        }).WithExample(
            "fiducia catheter simulate --preset basic --duration 40 -o out/study",
            "fiducia catheter locate out/study/study.json --truth truth.csv.gz -o out/located");
    }

    public static void Locate(Job job, string path, Choices choices)
    {
        using var study = new StudyReader(path, job.TableOptions);
        CatheterLocator? filter = choices.Method == Method.Fusion ? new CatheterLocator(study.Setup, choices.Filter) : null;
        ILocator locator = filter is null ? new AffineLocator(study.Setup) : new FusionLocator(filter);
        using var aided = new AidedLocator(locator, study, path, job);
        using var table = new EstimateWriter(job.Output.PathFor("electrodes.csv"), study.Setup);
        using var record = new StudyRecord(study.Setup, choices.Truth, job.Warn);
        bool compare = choices is { Truth: not null, Method: not Method.Affine } && AffineLocator.CanLocate(study.Setup);
        JoinedLocator? affine = compare ? aided.WithSameSensors(new AffineLocator(study.Setup)) : null;
        using StudyRecord? baseline = compare ? new StudyRecord(study.Setup, choices.Truth, job.Warn) : null;
        while (study.Read())
        {
            job.Progress("Locating", study.Progress);
            ReadOnlySpan<ElectrodeEstimate> estimates = study.Feed(aided);
            table.Write(study.Time, estimates);
            record.Add(study.Time, estimates);
            baseline?.Add(study.Time, study.Feed(affine!));
        }

        aided.Finish();
        EstimateWriter.WriteEvents(job.Output.PathFor("events.csv"), locator.Events);
        LearnedField? field = filter?.GetField();
        var findings = new StudyFindings(record, baseline, locator.Events) { Field = field, LookedForFaults = filter is not null };
        findings.Tell(job);
        job.Summarize(new { method = choices.Method });
        if (job.WantsReport)
        {
            new CatheterReport(job.Report, findings).Write();
        }
    }

    /// <summary>In a cohort, each study has a file of that name beside it.</summary>
    private static string? BesideOrAsGiven(string study, string? file) =>
        file is not null && Path.Combine(Path.GetDirectoryName(study) ?? "", file) is var beside && File.Exists(beside) ? beside : file;

    internal sealed record Choices
    {
        public Method Method { get; init; }

        public LocatorOptions Filter { get; init; } = new();

        public string? Truth { get; init; }
    }
}

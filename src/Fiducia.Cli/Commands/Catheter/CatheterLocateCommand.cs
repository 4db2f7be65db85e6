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
        var method = CommandOptions.Choice("--method", "The joint filter, or affine registration as a baseline.", Method.Fusion);
        var field = CommandOptions.File("--field", "Starts from the field.json of an earlier study of this patient.");
        var smooth = CommandOptions.Flag("--smooth", "Uses later samples too, which is more accurate and locates the start-up.");
        var order = CommandOptions.Integer(
            "--order", "The highest order of the fields' harmonics.", new LocatorOptions().Order, 1, LocatorOptions.MaxOrder);
        var truth = CommandOptions.File(
            "--truth", "True positions, to report the error. Looked for beside the study first. The method never sees them.");
        Option[] filterOptions = [field, smooth, order];
        Option[] options = [method, .. filterOptions, truth, CommandOptions.Columns()];
        const string Description = "Locates every electrode of a study, with its uncertainty.";
        return Analysis.Create("locate", Description, ("STUDY", "A study.json, or its folder."), options, job =>
        {
            if (job.Get(method) == Method.Affine && filterOptions.FirstOrDefault(job.Has) is { } unused)
            {
                throw new UsageException($"{unused.Name} belongs to the joint filter. Leave it out with --method affine.");
            }

            LearnedField? saved = job.Get(field) is { } path ? FieldFile.Read(path) : null;
            if (saved is not null && job.Has(order) && job.Get(order) != saved.Order)
            {
                throw new UsageException($"The saved field keeps its order, {saved.Order}. Leave out --order.");
            }

            string study = job.InputFileNamed(StudyWriter.StudyName);
            Locate(job, study, new Choices
            {
                Method = job.Get(method),
                Smooth = job.Get(smooth),
                Filter = new() { Order = job.Get(order), Field = saved },
                Truth = BesideOrAsGiven(study, job.Get(truth)),
            });
        }).WithExample(
            "fiducia catheter simulate --preset basic --duration 40 -o out/study",
            "fiducia catheter locate out/study/study.json --truth truth.csv.gz -o out/located",
            "fiducia catheter locate out/study/study.json --field out/located/field.json --smooth -o out/smoothed");
    }

    public static void Locate(Job job, string path, Choices choices)
    {
        using var study = new StudyReader(path, job.TableOptions);
        CheckAids(job, study.File, choices);
        string? fieldPath = choices.Method == Method.Fusion ? job.Output.PathFor("field.json") : null;
        using var table = new EstimateWriter(job.Output.PathFor("electrodes.csv"), study.Setup);
        using var record = new StudyRecord(study.Setup, choices.Truth, job.Warn);
        void Keep(double time, ReadOnlySpan<ElectrodeEstimate> estimates)
        {
            table.Write(time, estimates);
            record.Add(time, estimates);
        }

        ILocator locator = choices.Method == Method.Affine ? new AffineLocator(study.Setup)
            : choices.Smooth ? new CatheterSmoother(study.Setup, Keep, choices.Filter)
            : new CatheterLocator(study.Setup, choices.Filter);
        var smoother = locator as CatheterSmoother;
        using var aided = new AidedLocator(locator, study, path, job);
        bool compare = choices is { Truth: not null, Method: Method.Fusion } && AffineLocator.CanLocate(study.Setup);
        JoinedLocator? affine = compare ? aided.WithSameSensors(new AffineLocator(study.Setup)) : null;
        using StudyRecord? baseline = compare ? new StudyRecord(study.Setup, choices.Truth, job.Warn) : null;
        while (study.Read())
        {
            job.Progress("Locating", study.Progress);
            ReadOnlySpan<ElectrodeEstimate> causal = study.Feed(aided);
            baseline?.Add(study.Time, study.Feed(affine!));
            if (smoother is null)
            {
                Keep(study.Time, causal);
            }
        }

        smoother?.Finish();
        aided.Finish();
        var findings = new StudyFindings(record, baseline, locator.Events)
        {
            Field = smoother?.GetField() ?? (locator as CatheterLocator)?.GetField(),
            LookedForFaults = choices.Method == Method.Fusion,
        };
        job.Summarize(new { method = choices.Method, smoothed = choices.Smooth });
        Publish(job, findings, fieldPath);
    }

    private static void CheckAids(Job job, StudyFile study, Choices choices)
    {
        if (choices.Smooth && study.Ecg is not null)
        {
            job.Warn($"{StudyColumns.GatedName} holds causal positions, even with --smooth.");
        }
    }

    private static void Publish(Job job, StudyFindings findings, string? fieldPath)
    {
        findings.Tell(job);
        EstimateWriter.WriteEvents(job.Output.PathFor("events.csv"), findings.Events);
        if (findings.Field is { } field)
        {
            FieldFile.Write(fieldPath!, field);
        }
        else if (fieldPath is not null)
        {
            job.Warn("The sensors moved too little to learn a field, so this run wrote no field.json.");
        }

        if (job.WantsReport)
        {
            new CatheterReport(job.Report, findings).Write();
        }
    }

    /// <summary>In a cohort, each study has a file of that name beside it.</summary>
    private static string? BesideOrAsGiven(string study, string? file) =>
        file is not null && Path.Combine(Path.GetDirectoryName(study) ?? "", file) is var beside && File.Exists(beside)
            ? beside
            : file;

    internal sealed record Choices
    {
        public Method Method { get; init; }

        public bool Smooth { get; init; }

        public LocatorOptions Filter { get; init; } = new();

        public string? Truth { get; init; }
    }
}

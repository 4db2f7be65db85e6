using Fiducia.Catheters;
using Fiducia.Formats.Studies;

namespace Fiducia.Jobs.Catheters;

/// <summary>Everything that a study's estimates go to as they come: its tables, its chamber, and the records for its report.</summary>
internal sealed class StudyOutput : IDisposable
{
    private readonly BackgroundEstimateWriter table;
    private readonly EstimateWriter? gated;
    private readonly Thinning thinning;

    public StudyOutput(JobContext job, StudyReader study, CatheterLocateOptions options)
    {
        EstimateWriter Create(string stem) => new(job.Output.PathFor(options.TableName(stem)), study.Setup);
        (thinning, Fit) = (new Thinning(options.OutputRate), new FitRecord(study.Setup));
        try
        {
            Record = new StudyRecord(study.Setup, options.Truth, job.Warn);
            table = new BackgroundEstimateWriter(Create("electrodes"));
            gated = study.File.Ecg is null ? null : Create("gated");
            Chamber = options.Shell || options.Compensated ? new ChamberMapping(job, study.Setup, options) : null;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public StudyRecord Record { get; }

    public FitRecord Fit { get; }

    public ChamberMapping? Chamber { get; }

    /// <summary>Call it after each of the filter's steps.</summary>
    public void Observe(double time, ReadOnlySpan<ElectrodeEstimate> causal, CatheterLocator filter)
    {
        Fit.Add(time, filter);
        Chamber?.Observe(time, causal, filter.Filter.Motion);
    }

    /// <summary>Takes a sample's final estimates.</summary>
    public void Keep(double time, ReadOnlySpan<ElectrodeEstimate> estimates)
    {
        if (thinning.Takes(time))
        {
            table.Write(time, estimates);
        }

        Chamber?.Add(time, estimates);
        Record.Add(time, estimates, Chamber?.Motion);
    }

    public void KeepGated(double time, ElectrodeEstimate[] estimates) => gated!.Write(time, estimates);

    public void Dispose()
    {
        using (Record)
        using (gated)
        using (Chamber)
        {
            table?.Dispose();
        }
    }
}

using Fiducia.Catheters;
using Fiducia.Formats.Text;

namespace Fiducia.Cli.Commands;

/// <summary>What came of locating a study, beside affine registration's results if there is a truth to compare them by.</summary>
internal sealed record StudyFindings(StudyRecord Record, StudyRecord? Baseline, IReadOnlyList<StudyEvent> Events)
{
    private const int EventsToPrint = 10;

    public LearnedField? Field { get; init; }

    public bool LookedForFaults { get; init; }

    public IReadOnlyList<Catheter> Catheters => Record.Setup.Catheters;

    public Tally Total { get; } = Tally.Sum(Record.Totals);

    public bool IsScored => double.IsFinite(Total.RmsError);

    /// <summary>The part of the study that the figures cover.</summary>
    public string Period => Record.SkipsStartUp ? $"after the first {StudyRecord.StartUp} s" : "over the whole study";

    public static string Describe(StudyEvent fault) => $"{Spelling.Of(fault.Kind)} {fault.Subject}".TrimEnd();

    /// <summary>Affine registration's RMS error for one catheter or for all, over the same period; NaN without one.</summary>
    public double AffineError(int? catheter = null) => Baseline?.SkipsStartUp != Record.SkipsStartUp ? double.NaN
        : (catheter is { } index ? Baseline!.Totals[index] : Tally.Sum(Baseline!.Totals)).RmsError;

    /// <summary>Gives the job its summary, lines and warnings, or refuses a study in which nothing was located.</summary>
    public void Tell(Job job)
    {
        if (Record.FirstLocated is null)
        {
            throw new FiduciaException($"No electrode could be located in these {Record.Duration:0.#} s. The field is learned "
                + "while a catheter with a sensor moves in all three directions, with the reference sensor in view. "
                + "Record for longer, or start from a saved --field.");
        }

        if (Record.HasTruth && !IsScored)
        {
            job.Warn("The truth has no row at the time of a located electrode, so no error is reported.");
        }

        job.Summarize(new
        {
            duration_s = Math.Round(Record.Duration, 6),
            samples = Record.Samples,
            first_located_s = Record.FirstLocated,
            events = Events.Count,
        });
        job.Summarize(Figures(Total, AffineError()));
        var catheters =
            Catheters.Index().ToDictionary(c => c.Item.Name, c => Figures(Record.Totals[c.Index], AffineError(c.Index)));
        job.Summarize(new { catheters });
        int width = Catheters.Max(catheter => catheter.Name.Length);
        job.Say($"{Record.Samples} samples in {Record.Duration:0.#} s. Figures {Period}:");
        foreach ((int index, Catheter catheter) in Catheters.Index())
        {
            job.Say($"  {catheter.Name.PadRight(width)}  {Line(Record.Totals[index], AffineError(index))}");
            if (Record.Totals[index].Located == 0)
            {
                job.Warn($"The catheter {Spelling.Quote(catheter.Name)} was not located {Period}.");
            }
        }

        foreach (StudyEvent fault in Events.OrderBy(fault => fault.Start).Take(EventsToPrint))
        {
            job.Say($"Event at {fault.Start:0.0} s: {Describe(fault)}");
        }

        if (Events.Count > EventsToPrint)
        {
            job.Say($"{Events.Count - EventsToPrint} more events are in events.csv.");
        }
    }

    private static string Line(Tally tally, double affine) => $"located {100 * tally.Located,5:0.0} %"
        + (tally.Located > 0 ? $", uncertainty {tally.Uncertainty:0.00} mm" : "")
        + (double.IsFinite(tally.RmsError) ? $", RMS error {tally.RmsError:0.00} mm" : "")
        + (double.IsFinite(affine) ? $" (affine {affine:0.00} mm)" : "");

    private static object Figures(Tally tally, double affine)
    {
        static double? Known(double value) => double.IsFinite(value) ? Math.Round(value, 4) : null;
        return new
        {
            located = Known(tally.Located),
            uncertainty_mm = Known(tally.Uncertainty),
            rms_mm = Known(tally.RmsError),
            inside_95 = Known(tally.Inside95),
            affine_rms_mm = Known(affine),
        };
    }
}

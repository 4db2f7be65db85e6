using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Jobs.Catheters;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Studies;

public class StudyRecordTests
{
    private static readonly StudySetup Setup = PhantomPresets.SetupOf(CatheterShapes.Straight("c", 2, [3]));
    private static readonly ElectrodeEstimate[] Estimates =
        [new(ElectrodeStatus.Ok, Vec3.Zero, Mat3.Diagonal(1, 4, 4)), new(ElectrodeStatus.Lost)];

    [Fact]
    public void Four_hours_are_kept_in_a_bounded_number_of_even_spans()
    {
        using var record = new StudyRecord(Setup, null, null);
        for (int i = 0; i < 4 * 3600 * 20; i++)
        {
            record.Add(i / 20.0, Estimates);
        }

        Assert.InRange(record.Spans.Count, StudyRecord.MaxSpans / 2, StudyRecord.MaxSpans);
        Assert.All(record.Spans.Index(), span => Assert.Equal(25.6 * span.Index, span.Item.Frame.Time, 1e-6));
        Assert.All(record.Spans, span => Assert.Equal((0.5, 3), (span.Catheters[0].Located, span.Catheters[0].Uncertainty)));
    }

    [Fact]
    public void Errors_are_scored_after_the_start_up_at_the_times_of_the_truth()
    {
        using var temp = new TempFolder();
        string truth = temp.Write("truth.csv",
            "time_s,electrode,x_mm,y_mm,z_mm\n1,c.1,99,0,0\n31,c.1,0,4,0\n31,c.2,9,9,9\n31.5,c.1,99,0,0\n32,c.1,3,0,0\n");
        using var record = new StudyRecord(Setup, truth, null);
        for (int second = 0; second < 40; second++)
        {
            record.Add(second, Estimates);
        }

        Assert.Equal((Math.Sqrt(12.5), 0.5), (record.Totals[0].RmsError, record.Totals[0].Inside95));
    }
}

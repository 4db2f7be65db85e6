using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

/// <summary>The results of <c>tracker assess --rigid-pair</c>.</summary>
internal static class RigidPairReport
{
    public static void Write(Job job, PoseRecording recording, string firstName, string secondName)
    {
        (PoseTrack first, PoseTrack second) = (recording.Select(firstName), recording.Select(secondName));
        Dictionary<int, Pose?> others = second.ByFrame();
        (Pose, Pose)[] readings = [.. first.Readings
            .Where(reading => reading.Pose is not null && others.GetValueOrDefault(reading.Frame) is not null)
            .Select(reading => (reading.Pose!.Value, others[reading.Frame]!.Value))];
        if (first == second || readings.Length < 2)
        {
            throw new FiduciaException($"{recording.Source} needs two different tools that are seen together at least twice.");
        }

        var spacing = new SensorSpacing(readings, first.Freedom);
        job.Summarize(new
        {
            pairs = readings.Length,
            spacing_mm = spacing.MedianMm,
            spacing_deviation_mm = spacing.Deviation,
            spacing_trend_mm = spacing.Trend,
            angle_deg = spacing.MedianDeg,
            angle_deviation_deg = spacing.AngleDeviation,
        });
        job.Say($"The sensors are {spacing.MedianMm:0.000} mm apart, " +
            $"varying by {spacing.Deviation.Rms:0.000} mm RMS and {spacing.Deviation.Max:0.000} at most");
        using TableWriter table = job.Output.Table("spacing.csv", [.. ColumnNames.Position, "spacing_mm", "angle_deg"]);
        for (int row = 0; row < readings.Length; row++)
        {
            table.Vector(spacing.Midpoints[row]).Number(spacing.Spacings[row], 4).Number(spacing.Angles?[row], 4).EndRow();
        }

        Draw(job.Report, spacing);
    }

    private static void Draw(ReportPage page, SensorSpacing spacing)
    {
        double[] deviations = [.. spacing.Spacings.Select(value => Math.Abs(value - spacing.MedianMm))];
        page.Title = "Spacing of two sensors";
        page.Figure("Spacing", $"{spacing.MedianMm:0.00} mm", $"median of {deviations.Length} readings")
            .Figure("Varies by", $"{spacing.Deviation.Rms:0.00} mm", $"RMS; largest {spacing.Deviation.Max:0.00} mm");
        if (spacing.AngleDeviation is { } angle)
        {
            page.Figure("Angle varies by", $"{angle.Rms:0.00}°", $"RMS, about {spacing.MedianDeg:0.00}°");
        }

        page.Note("A distortion that moves both sensors alike does not show here, so the true errors may be far larger.")
            .Chart("Where the spacing is off", [TrackerCharts.Cloud(spacing.Midpoints, deviations, "mm")], TrackerCharts.Scene)
            .Chart("Spacing", [new { type = "histogram", x = TrackerCharts.Thin(spacing.Spacings) }],
                TrackerCharts.Axes("spacing (mm)", "readings"), half: true)
            .Chart(
                "Against distance",
                TrackerCharts.Regression([.. spacing.Midpoints.Select(point => point.Length)], deviations, spacing.Trend),
                TrackerCharts.Axes("distance from the generator (mm)", "deviation (mm)"),
                TrackerCharts.Describe(spacing.Trend, "mm"),
                half: true);
    }
}

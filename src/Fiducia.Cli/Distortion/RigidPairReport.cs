using Fiducia.Distortion;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

/// <summary>The results of <c>tracker assess --rigid-pair</c>.</summary>
internal static class RigidPairReport
{
    public static void Show(AnalysisRun run, RigidPairResult result)
    {
        SensorSpacing spacing = result.Spacing;
        run.Say($"The sensors are {spacing.MedianMm:0.000} mm apart, " +
            $"varying by {spacing.Deviation.Rms:0.000} mm RMS and {spacing.Deviation.Max:0.000} at most");
        Draw(run.Report, spacing);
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

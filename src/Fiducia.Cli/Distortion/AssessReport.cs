using Fiducia.Cli.Cohorts;
using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

internal static class AssessReport
{
    private const string DistanceAxis = "distance from the generator (mm)";
    private const int MostWhiskers = 400;

    // The longest usual error is drawn as about this share of the volume's diagonal.
    private const double WhiskerShare = 0.07;

    public static void Write(ReportPage page, AssessedRecording[] sites)
    {
        (PairSet set, Accuracy accuracy) = (sites[0].Set, sites[0].Accuracy);
        page.Title = "Tracker accuracy";
        page.Figure("Position error", $"{accuracy.Position.Size.Rms:0.00} mm", $"RMS of {accuracy.Pairs.Count} pairs")
            .Figure("95 % within", $"{accuracy.Position.Size.P95:0.00} mm", $"largest {accuracy.Position.Size.Max:0.00} mm");
        if (accuracy.Orientation is { } turns)
        {
            page.Figure("Orientation error", $"{turns.Size.Rms:0.00}°", set.Freedom == Freedom.Axis ? "RMS, of the axis" : "RMS");
        }

        if (set.Jitter is { } jitter)
        {
            page.Figure("Jitter", $"{jitter.Millimetres:0.000} mm",
                $"RMS at {set.Repeats.Count} still poses" + (accuracy.Turns is null ? "" : $"; {jitter.Degrees:0.000}°"));
        }

        if (sites.Length > 1)
        {
            Compare(page, sites);
        }

        page.Heading(sites.Length > 1 ? $"Errors in {sites[0].Name}" : "Errors").Table(
            "Measured minus true", ["Error", "Mean", "SD", "RMS", "95 %", "Maximum"],
            [.. Rows(accuracy.Position, "Position", "mm"), .. Rows(accuracy.Orientation, "Orientation", "°")]);
        Map(page, accuracy);
        AgainstDistance(page, accuracy, set);
        ByDirection(page, accuracy);
        Transforms(page, sites[0].Alignment);
    }

    public static void Transforms(ReportPage page, Alignment alignment)
    {
        if (alignment is not { Registration: { } registration, Set: var set })
        {
            return;
        }

        List<object?[]> rows = [Row("Reference to tracker", registration.ReferenceToTracker, true)];
        if (registration.OffsetSigma is not null)
        {
            rows.Add(Row("Sensor to reference body", registration.SensorToBody, set.Freedom == Freedom.Full));
        }

        page.Heading("Registration")
            .Note("Whatever part of the distortion looks like a rigid motion is absorbed by these transforms." +
                (set.Lag is { } lag ? $" The tracker lags the reference by {1000 * lag:0.0} ms." : ""))
            .Table("Transforms", ["Transform", "Position (mm)", "Rotation (qw, qx, qy, qz)"], rows);

        static object?[] Row(string name, Pose pose, bool rotated) => [name, pose.Position, rotated ? pose.Rotation : null];
    }

    private static IEnumerable<object?[]> Rows(VectorSpread? spread, string name, string unit) => spread is null ? [] :
        new[] { ($"{name}, {unit}", spread.Size), ("x", spread.X), ("y", spread.Y), ("z", spread.Z) }
            .Select(row => new object?[] { row.Item1, row.Item2.Mean, row.Item2.Sd, row.Item2.Rms, row.Item2.P95, row.Item2.Max });

    private static void Compare(ReportPage page, AssessedRecording[] sites)
    {
        page.Heading("Environments").Table(
            "Side by side", ["Recording", "Pairs", "Mean (mm)", "RMS (mm)", "95 % (mm)", "Maximum (mm)", "RMS (°)", "Jitter (mm)"],
            sites.Select(site => new object?[]
            {
                site.Name, site.Accuracy.Pairs.Count, site.Accuracy.Position.Size.Mean, site.Accuracy.Position.Size.Rms,
                site.Accuracy.Position.Size.P95, site.Accuracy.Position.Size.Max, site.Accuracy.Orientation?.Size.Rms,
                    site.Set.Jitter?.Millimetres,
            }));
        string[] names = CohortInputs.FolderNames([.. sites.Select(site => site.Name)]);
        Boxes("Position error", "mm", accuracy => accuracy.Shifts);
        if (sites.All(site => site.Accuracy.Turns is not null))
        {
            Boxes("Orientation error", "°", accuracy => accuracy.Turns!);
        }

        void Boxes(string title, string unit, Func<Accuracy, Vec3[]> errors) => page.Chart(
            title,
            sites.Select((site, i) => new
            {
                type = "box",
                name = names[i],
                showlegend = false,
                y = TrackerCharts.Thin(errors(site.Accuracy)).Select(e => e.Length)
            }),
            TrackerCharts.Axes("", $"error ({unit})"),
            half: true);
    }

    private static void Map(ReportPage page, Accuracy accuracy)
    {
        Vec3[] places = [.. accuracy.Pairs.Select(pair => pair.Reference.Position)];
        double gain = Math.Clamp(
            Math.Round(WhiskerShare * SampledBox.Around(places).Diagonal / (accuracy.Position.Size.P95 + 1e-9)), 1, 1000);
        page.Chart(
            "Error map",
            [
                TrackerCharts.Cloud(places, [.. accuracy.Shifts.Select(shift => shift.Length)], "mm"),
                TrackerCharts.Whiskers(places, [.. accuracy.Shifts.Select(shift => gain * shift)], MostWhiskers),
            ],
            TrackerCharts.Scene,
            $"Each true place, coloured by its error. Lines point toward the reading, enlarged {gain} times. Drag to turn.");
    }

    private static void AgainstDistance(ReportPage page, Accuracy accuracy, PairSet set)
    {
        page.Heading("Against distance");
        Scatter("Position error", "mm", accuracy.Shifts, accuracy.PositionTrend);
        if (accuracy.Turns is { } turns)
        {
            Scatter("Orientation error", "°", turns, accuracy.OrientationTrend);
        }

        if (set.Repeats.Count > 0)
        {
            page.Chart(
                "Jitter",
                [TrackerCharts.Dots("jitter", [.. set.Repeats.Select(r => r.Mean.Position.Length)],
                    [.. set.Repeats.Select(r => r.Jitter.Millimetres)])],
                TrackerCharts.Axes(DistanceAxis, "RMS about the mean (mm)"),
                half: true);
        }

        void Scatter(string title, string unit, Vec3[] errors, Trend? trend) => page.Chart(
            title,
            TrackerCharts.Regression(accuracy.Distances, [.. errors.Select(error => error.Length)], trend),
            TrackerCharts.Axes(DistanceAxis, $"error ({unit})"),
            TrackerCharts.Describe(trend, unit),
            half: true);
    }

    private static void ByDirection(ReportPage page, Accuracy accuracy)
    {
        if (accuracy.ByDirection.Count < 2)
        {
            return;
        }

        string[] names = [.. accuracy.ByDirection.Select(bin => $"{Name(bin.Direction)} ({bin.Pairs})")];
        page.Heading("By direction")
            .Note("Pairs go to the nearest of 14 directions of the sensor's axis. Their number is in brackets.");
        Bars("Position error", "mm", bin => bin.RmsMm);
        Bars("Orientation error", "°", bin => bin.RmsDeg);

        void Bars(string title, string unit, Func<DirectionError, double> rms) =>
            page.Chart(title, [new { type = "bar", x = names, y = accuracy.ByDirection.Select(rms) }],
                TrackerCharts.Axes("", $"RMS ({unit})"), half: true);

        static string Name(Vec3 axis) =>
            string.Concat("xyz".Select((letter, i) => axis[i] == 0 ? "" : $"{(axis[i] > 0 ? '+' : '−')}{letter}"));
    }
}

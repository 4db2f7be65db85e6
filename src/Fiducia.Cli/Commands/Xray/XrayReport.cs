using Fiducia.Fluoroscopy;
using Fiducia.Formats.Text;
using Fiducia.Formats.Xray;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

/// <summary>The report of <c>xray track</c>: the planes played with the overlay, the path in space, and its errors.</summary>
internal static class XrayReport
{
    // Pictures are cut to this many millimetres around the tip's path, which also leaves out any text at the image's edge.
    private const double Surroundings = 24;
    private const int PictureSide = 400;

    public static void Fill(Job job, XrayRun run, TrackLog log, bool smoothed)
    {
        TipEstimate[] estimates = [.. log.Kept.Select(entry => entry.Estimate)];
        double[] times = [.. estimates.Select(estimate => estimate.Time)];
        object Line(string name, Func<TipEstimate, double?> value) =>
            new { x = times, y = estimates.Select(estimate => Round(value(estimate))), mode = "lines", name };
        object Axes(string y) => new { xaxis = new { title = "time (s)" }, yaxis = new { title = y, rangemode = "tozero" } };

        job.Report.Title = "Catheter tip from biplane X-ray";
        double rate = (log.Frames - 1) / Math.Max(log.Duration, 1e-3), followed = 100.0 * log.Count(TipStatus.Ok) / log.Frames;
        object[] position = [Line("x", e => e.Position?.X), Line("y", e => e.Position?.Y), Line("z", e => e.Position?.Z)];
        object error = Line("position", e => e.Covariance is { } covariance ? Math.Sqrt(covariance.Trace) : null);
        object axisError = Line("axis", e => e.AxisUncertainty * double.RadiansToDegrees(1));
        string legend = "The line is the estimated tip and axis; circles mark what was found in the frame."
            + (log.Stride > 1 ? $" One frame in {log.Stride} is shown; tip.csv has them all." : "");
        job.Report
            .Figure("Frames", $"{log.Frames}", $"{rate:0.#} a second in all, {(smoothed ? "smoothed" : "causal")}")
            .Figure("Followed", $"{followed:0.#} %", $"{log.Count(TipStatus.Inferred)} more frames inferred")
            .Figure("Lost", $"{log.Count(TipStatus.Lost)}", "frames without a position")
            .Figure("Stated error", $"{log.MeanUncertainty:0.00} mm", "3-D, mean over the frames")
            .Script("The run", "xray-player.js", Movie(job, run, log), legend)
            .Chart("Tip position", position, Axes("mm"))
            .Chart("Stated error", [error], Axes("mm, root mean square"), "Most of it lies along the latest beam.", half: true)
            .Chart("Stated error of the axis", [axisError], Axes("degrees"), "It rises where the tilt is in doubt.", half: true);
    }

    private static object Movie(Job job, XrayRun run, TrackLog log)
    {
        Window[] windows =
            [.. run.Readers.Select((reader, plane) => Frame(reader, log.Kept.Where(entry => entry.Estimate.Plane == plane)))];
        XrayPicture?[] pictures = [.. run.Readers.Select((reader, plane) =>
            reader.Images is null || XrayPicture.HasBurnedInText(reader.Images) ? null
                : new XrayPicture(reader.ReadImage(0), windows[plane], PictureSide))];
        if (run.Readers.Any(reader => XrayPicture.HasBurnedInText(reader.Images)))
        {
            job.Warn("The images have burned-in text, which may name the patient, so the report leaves them out.");
        }

        object Describe((int Frame, TipEstimate Estimate) entry, int index)
        {
            job.Progress("Drawing", (double)index / log.Kept.Count);
            var (frame, estimate) = entry;
            PlaneReader reader = run.Readers[estimate.Plane];
            Vec3?[] line = [estimate.Position, estimate.Position - run.Catheter.Used[^1].End * estimate.Axis];
            return new
            {
                time = Round(estimate.Time),
                plane = estimate.Plane,
                status = Spelling.Of(estimate.Status),
                image = pictures[estimate.Plane]?.JpegAddress(reader.ReadImage(frame)),
                space = line.OfType<Vec3>().Select(point => point.ToArray().Select(value => Round(value))),
                line = line.OfType<Vec3>().Select(point => Pair(reader.ViewAt(frame).Project(point))),
                seen = estimate.Sighting?.Landmarks.Select(landmark => Pair(landmark.Position)) ?? [],
            };
        }

        return new
        {
            planes = windows.Select((window, plane) =>
                new { name = run.Readers[plane].Label, window.Left, window.Top, window.Columns, window.Rows }),
            frames = log.Kept.Select(Describe).ToList(),
        };
    }

    // A square about the tip's path, moved or cut to lie inside the image.
    private static Window Frame(PlaneReader reader, IEnumerable<(int Frame, TipEstimate Estimate)> entries)
    {
        XrayView view = reader.Plane.View;
        Window path = entries.Select(entry => entry.Estimate.Position).OfType<Vec3>()
            .Select(tip => Window.Around(view.Project(tip), Surroundings * view.MagnificationAt(tip)))
            .DefaultIfEmpty(new Window(0, 0, PictureSide, PictureSide))
            .Aggregate((all, one) => all.Union(one));
        (int Start, int Length) Fit(int low, int high, int? size)
        {
            int side = Math.Min(Math.Max(path.Columns, path.Rows), size ?? int.MaxValue), start = (low + high - side) / 2;
            return (size is { } end ? Math.Clamp(start, 0, end - side) : start, side);
        }

        var (left, columns) = Fit(path.Left, path.Right, reader.Images?.Columns);
        var (top, rows) = Fit(path.Top, path.Bottom, reader.Images?.Rows);
        return new Window(left, top, left + columns, top + rows);
    }

    private static double?[] Pair(Pixel pixel) => [Round(pixel.Column), Round(pixel.Row)];

    private static double? Round(double? value) => value is { } number ? Math.Round(number, 3) : null;
}

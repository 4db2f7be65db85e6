using System.Globalization;
using System.Text.RegularExpressions;
using Fiducia.Formats.Dicom;

namespace Fiducia.Formats.Xray;

/// <summary>When a plane's frames were taken: from the run file where it speaks, and else from the tags (PS3.3, C.7.6.5).</summary>
internal static partial class PlaneTiming
{
    // In seconds. A longer interval was given in milliseconds.
    private const double LongestInterval = 10;

    /// <summary>Each frame's time after the first.</summary>
    public static double[] Offsets(RunPlane plane, DicomDataSet? tags, int count, string label)
    {
        if (plane.Times is not null && (plane.Start ?? plane.FrameInterval) is not null)
        {
            throw new FiduciaException(
                $"{label} has \"times_s\" and also \"start_s\" or \"frameInterval_s\". Give one or the other.");
        }

        double[] times = plane.Times ?? Even(plane.FrameInterval, count) ?? (count == 1 ? [0] : FromTags(tags, count))
            ?? throw new FiduciaException($"{label} lacks {(tags is null ? "timing" : DicomTag.FrameTime)}. " +
                "In the run file give this plane \"frameInterval_s\" or \"times_s\".");
        if (times.Length != count)
        {
            throw new FiduciaException(
                $"{label} has {count} frames but {times.Length} times. Give \"times_s\" with one for each frame.");
        }

        bool IsLater(int frame) => times[frame] > times[frame - 1] && double.IsFinite(times[frame] - times[0]);
        if (Enumerable.Range(1, count - 1).FirstOrDefault(frame => !IsLater(frame)) is var late and > 0)
        {
            throw new FiduciaException($"{label}: frame {late + 1} is not later than frame {late}. " +
                "Give rising \"times_s\" or a positive \"frameInterval_s\".");
        }

        return count > 1 && times.Zip(times.Skip(1)).All(pair => pair.Second - pair.First > LongestInterval)
            ? throw new FiduciaException(
                $"{label}: the frames are more than {LongestInterval} s apart. Give their times in seconds.")
            : [.. times.Select(time => time - times[0])];
    }

    /// <summary>When each plane starts. Clock times count from the earliest, so that no date or hour is passed on.</summary>
    public static double[] Starts(IReadOnlyList<(double? Given, DicomDataSet? Tags, string Label)> planes)
    {
        if (planes.All(plane => plane.Given is not null))
        {
            return [.. planes.Select(plane => plane.Given!.Value)];
        }

        // The planes must be read off the same clock, and Frame Delay counts from Content Time.
        Func<DicomDataSet, decimal?>[] clocks =
        [
            tags => FrameClock(tags, 0),
            tags => tags.Number(DicomTag.FrameDelay) is { } delay && Math.Abs(delay) < 1e9
                ? Clock(tags, DicomTag.ContentDate, DicomTag.ContentTime) + (decimal)delay / 1000 : null,
            tags => Clock(tags, null, DicomTag.AcquisitionDateTime),
            tags => Clock(tags, DicomTag.AcquisitionDate, DicomTag.AcquisitionTime),
            tags => Clock(tags, DicomTag.ContentDate, DicomTag.ContentTime),
        ];
        decimal[][] readings = [.. clocks
            .Select(clock => planes.Select(plane => plane is { Given: null, Tags: { } tags } ? clock(tags) : null)
                .OfType<decimal>().ToArray())
            .Where(times => times.Length == planes.Count)];

        // A clock that tells the planes apart is the finer one.
        decimal[]? starts = readings.FirstOrDefault(times => times.Distinct().Count() > 1) ?? readings.FirstOrDefault();
        if (starts is null)
        {
            string cause = planes.All(plane => plane is { Given: null, Tags: not null })
                ? $"The planes share no {DicomTag.AcquisitionTime}."
                : $"{planes.First(plane => plane.Given is null).Label} has no start time on the other plane's clock.";
            throw new FiduciaException($"{cause} In the run file give every plane \"start_s\", the time of its first frame.");
        }

        return [.. starts.Select(start => (double)(start - starts.Min()))];
    }

    private static double[]? Even(double? interval, int count) =>
        interval is { } step ? [.. Enumerable.Range(0, count).Select(i => i * step)] : null;

    private static double[]? FromTags(DicomDataSet? tags, int count)
    {
        if (tags is null)
        {
            return null;
        }

        if (FrameClock(tags, 0) is { } first)
        {
            return [.. Enumerable.Range(0, count)
                .Select(i => (double)((FrameClock(tags, i) ?? throw tags.Malformed(DicomTag.FrameAcquisitionDateTime)) - first))];
        }

        // The vector holds the milliseconds since the frame before.
        double[] steps = tags.Numbers(DicomTag.FrameTimeVector);
        double? interval = tags.Number(DicomTag.FrameTime) / 1000;
        double sum = 0;
        return steps.Length == 0 || (interval > 0 && tags.Number(DicomTag.FrameIncrementPointer) == DicomTag.FrameTime.Code)
            ? Even(interval, count)
            : [.. steps.Take(count).Select(step => sum += step / 1000)];
    }

    private static decimal? FrameClock(DicomDataSet tags, int frame) =>
        Clock(tags.ForFrame(frame, DicomTag.FrameAcquisitionDateTime), null, DicomTag.FrameAcquisitionDateTime);

    // In seconds. Old files put dots in dates and colons in times; a zone is the same for all planes, and is ignored.
    private static decimal? Clock(DicomDataSet tags, DicomTag? date, DicomTag time)
    {
        if (tags.Text(time) is not { } text)
        {
            return null;
        }

        string day = date is null ? "" : tags.Text(date)?.Replace(".", "", StringComparison.Ordinal) ?? "00010101";
        GroupCollection parts = DateAndTime().Match(day + text.Replace(":", "", StringComparison.Ordinal)).Groups;
        return DateOnly.TryParseExact(
            parts[1].Value, "yyyyMMdd", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly parsed)
            ? ((parsed.DayNumber * 24m + Part(2)) * 60 + Part(3)) * 60 + Part(4)
            : null;

        decimal Part(int group) => decimal.Parse("0" + parts[group].Value, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"^([0-9]{8})([0-9]{2})([0-9]{2})?([0-9]{2}(?:\.[0-9]{0,9})?)?(?:[+-][0-9]{4})?$")]
    private static partial Regex DateAndTime();
}

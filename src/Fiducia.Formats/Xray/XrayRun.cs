using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;

namespace Fiducia.Formats.Xray;

/// <summary>A run file and the images or detections that it names, read a frame at a time.</summary>
public sealed class XrayRun : IDisposable
{
    private readonly List<PlaneReader> readers = [];
    private readonly double[] starts;

    internal XrayRun(string path, TableOptions options)
    {
        RunFile file = JsonFile.Read<RunFile>(path);
        Catheter = new XrayCatheter(
            file.Catheter.Diameter, file.Catheter.Electrodes.Select(band => new ElectrodeBand(band.FromTip, band.Length)));
        TipTracker.CheckPlaneCount(file.Planes.Count);
        try
        {
            foreach (RunPlane plane in file.Planes)
            {
                readers.Add(new PlaneReader(path, plane, readers.Count, options));
            }

            starts = PlaneTiming.Starts([.. readers.Select(reader => (reader.GivenStart, reader.Tags, reader.Label))]);
            CheckStarts(options.Warn);
            CheckDistances(options.Warn);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The catheter to track.</summary>
    public XrayCatheter Catheter { get; }

    /// <summary>Each plane's geometry and clicks.</summary>
    public IReadOnlyList<XrayPlane> Planes => [.. readers.Select(reader => reader.Plane)];

    internal IReadOnlyList<PlaneReader> Readers => readers;

    /// <summary>Opens a run file. Doubts that do not stop it go to <paramref name="warn"/>, perhaps more than once.</summary>
    /// <exception cref="FiduciaException">A file cannot be read, or the geometry or timing is incomplete.</exception>
    public static XrayRun Open(string path, Action<string>? warn = null) => new(path, new TableOptions { Warn = warn });

    /// <summary>The frames of all planes, in time order.</summary>
    public IEnumerable<XrayFrame> ReadFrames()
    {
        List<IEnumerator<XrayFrame>> planes = [.. readers.Select((reader, i) => reader.Frames(starts[i]).GetEnumerator())];
        try
        {
            List<IEnumerator<XrayFrame>> waiting = planes.FindAll(plane => plane.MoveNext());
            while (waiting.MinBy(plane => plane.Current.Time) is { } next)
            {
                yield return next.Current;
                if (!next.MoveNext())
                {
                    waiting.Remove(next);
                }
            }
        }
        finally
        {
            planes.ForEach(plane => plane.Dispose());
        }
    }

    /// <summary>Closes the files.</summary>
    public void Dispose() => readers.ForEach(reader => reader.Dispose());

    // A wrong distance scales every position, which two views cannot show. Planes that disagree are the only sign of it.
    private void CheckDistances(Action<string>? warn)
    {
        if ((readers[0].DistanceToPatient, readers[1].DistanceToPatient) is ({ } first, { } second) && Math.Abs(first - second) > 1)
        {
            warn?.Invoke(FormattableString.Invariant($"{DicomTag.SourceToPatient} is {first:0.#} mm in one plane and {second:0.#} ")
                + "in the other, and is taken as the distance to the isocentre. Some scanners measure it to the table or the skin, "
                + "and the covariance does not allow for that. Give every plane \"sourceToIsocentre_mm\", from the scanner's manual.");
        }
    }

    private void CheckStarts(Action<string>? warn)
    {
        if (readers.Exists(reader => reader.Images is null))
        {
            return;
        }

        double gap = starts.Max() - readers.Select((reader, i) => starts[i] + reader.Duration).Min();
        if (gap > TipTracker.LongestGap)
        {
            throw new FiduciaException(FormattableString.Invariant($"One plane ends {gap:0.#} s before the other starts, ") +
                "so they are not one run. If the clocks are wrong, give every plane \"start_s\".");
        }

        // Many scanners write these clocks to the second only, which cannot place frames that are milliseconds apart.
        double apart = Math.Abs(starts[1] - starts[0]);
        double interval = readers.Max(reader => reader.Duration / Math.Max(1, reader.Images!.Count - 1));
        if (readers[0].GivenStart is null && apart > interval && double.IsInteger(apart))
        {
            throw new FiduciaException(FormattableString.Invariant($"By their tags the planes start exactly {apart} s apart, ")
                + "so their clocks are written to the second, and cannot place the frames. Give every plane \"start_s\".");
        }

        if (readers[0].GivenStart is null && (apart == 0 || apart > interval))
        {
            string when = apart == 0 ? "at the same instant"
                : FormattableString.Invariant($"{apart:0.###} s apart, which is more than a frame");
            warn?.Invoke($"By their tags the planes start {when}. If they fire in turn, give every plane \"start_s\".");
        }
    }
}

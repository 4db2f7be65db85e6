using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Live;

/// <summary>What a device sends at one time: some poses, or one array.</summary>
internal sealed record DeviceFrame(double Time, TrackedElement[] Poses, ArrayMessage? Array = null)
{
    public static DeviceFrame Of(double time, string device, int columns, ReadOnlySpan<double> values) =>
        new(time, [], new ArrayMessage([values.Length / columns, columns], values.ToArray()) { Device = device });
}

/// <summary>Streams files as the frames that their devices once sent.</summary>
internal static class DeviceFrames
{
    // For a pose file without times.
    private const double AssumedPeriod = 0.02;

    public static IEnumerable<DeviceFrame> OfStudy(string path, TableOptions options)
    {
        using var study = new StudyReader(path, options);
        using var aids = new AidTables(path, study.File, options);
        var kinds = study.Setup.Sensors.ToDictionary(s => s.Name, s => ((Freedom)s.DegreesOfFreedom).ToKind());
        TrackedElement Element(SensorReading r) =>
            new(r.Sensor, kinds.GetValueOrDefault(r.Sensor, TrackedKind.SixDegrees), IgtlMatrix.Of(r.SensorToGenerator));

        while (study.Read())
        {
            DeviceFrame[] frames =
            [
                .. study.Readings.ToArray()
                    .GroupBy(reading => reading.Time, (time, readings) => new DeviceFrame(time, [.. readings.Select(Element)])),
                .. Rows(aids.Xray, Channel.XrayName, study.Time),
                .. Rows(aids.Ecg, Channel.EcgName, study.Time),
                DeviceFrame.Of(study.Time, Channel.ImpedanceName, study.Setup.Drives.Count, study.Ohms),
            ];
            foreach (DeviceFrame frame in frames.OrderBy(frame => frame.Time))
            {
                yield return frame;
            }
        }
    }

    /// <summary>A tool that was lost is left out of its frame, as PLUS does.</summary>
    public static IEnumerable<DeviceFrame> OfPoses(string path, TableOptions options)
    {
        List<TrackedElement> poses = [];
        PoseReading? first = null;
        foreach (PoseReading reading in PoseFile.Stream(path, options))
        {
            if (first is { } start && reading.Frame != start.Frame)
            {
                yield return new DeviceFrame(TimeOf(start), [.. poses]);
                poses.Clear();
                first = null;
            }

            first ??= reading;
            if (reading.Pose is Pose pose)
            {
                poses.Add(new(reading.Tool == "" ? "Tool" : reading.Tool, reading.Freedom.ToKind(), IgtlMatrix.Of(pose)));
            }
        }

        yield return new DeviceFrame(TimeOf(first!.Value), [.. poses]);
    }

    /// <summary>Plays the frames again and again, with time running on.</summary>
    public static IEnumerable<DeviceFrame> Looped(IEnumerable<DeviceFrame> frames)
    {
        for (double next = 0; ;)
        {
            double? shift = null;
            foreach (DeviceFrame frame in frames)
            {
                shift ??= next - frame.Time;
                next = frame.Time + shift.Value + AssumedPeriod;
                yield return frame with { Time = frame.Time + shift.Value };
            }
        }
    }

    private static double TimeOf(in PoseReading reading) => reading.Time ?? reading.Frame * AssumedPeriod;

    private static IEnumerable<DeviceFrame> Rows(TimedRows? rows, string device, double until)
    {
        while (rows?.ReadUntil(until) == true)
        {
            yield return DeviceFrame.Of(rows.Time, device, rows.Values.Length, rows.Values);
        }
    }
}

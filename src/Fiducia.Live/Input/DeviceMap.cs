using Fiducia.Catheters;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Live;

/// <summary>Matches messages to the setup's channels by device name, and checks what they hold. Safe across threads.</summary>
internal sealed class DeviceMap
{
    private const int MaxStrangers = 20;
    private const double FarthestMm = 10_000;

    // Beyond any amplifier in any unit. Such a value counts as not measured, before its square can overflow.
    private const double LargestValue = 1e12;

    // As many as the largest study has in a sample. It bounds what waits in the engine's queue.
    private const int MaxValues = StudySetup.MaxElectrodes * StudySetup.MaxDrives;

    private readonly Dictionary<string, Channel> byDevice = new(StringComparer.OrdinalIgnoreCase);
    private readonly IReadOnlyDictionary<string, string> renamed;
    private readonly SortedSet<string> strangers = new(StringComparer.Ordinal);
    private readonly Action<string> warn;

    public DeviceMap(LiveSetup setup, Action<string> warn)
    {
        (renamed, this.warn) = (setup.File.Devices, warn);
        Channels = [.. Expected(setup)];
        if (renamed.Keys.Except(Channels.Select(channel => channel.Name)).FirstOrDefault() is { } unknown)
        {
            throw new FiduciaException(
                $"'devices' renames {Spelling.Quote(unknown)}, "
                    + $"but the setup has only {Spelling.List(Channels.Select(c => c.Name))}.");
        }

        DeviceNames.Check(Channels.Select(DeviceOf), warn);
        PoseFrames[] stated = [.. Channels.Where(c => c.Kind == ChannelKind.Pose && c.Name != setup.File.Capture?.Truth)
            .Select(channel => PoseFrames.Of(DeviceOf(channel))).Where(frames => frames.To is not null)];
        if (Array.FindAll(stated, frames => frames.ClashesWith(stated[0])) is [var other, ..])
        {
            warn($"The devices {stated[0].PlusName} and {other.PlusName} are in different frames, so what combines them is wrong. "
                + "Have the source send every sensor in the tracker's frame.");
        }

        foreach (Channel channel in Channels)
        {
            byDevice[IgtlMessage.Shorten(DeviceOf(channel))] = channel;
        }

        // PLUS calls the sensor Stylus "StylusToTracker". That is not guessed where the cut would hide which frame is meant.
        int longest = IgtlMessage.NameLength - "ToTrack".Length;
        foreach (Channel channel in Channels.Where(c => c.Kind == ChannelKind.Pose && DeviceOf(c).Length <= longest))
        {
            byDevice.TryAdd(IgtlMessage.Shorten(DeviceOf(channel) + LiveSetup.TrackerSuffix), channel);
        }
    }

    public IReadOnlyList<Channel> Channels { get; }

    public string DeviceOf(Channel channel) => renamed.GetValueOrDefault(channel.Name, channel.Name);

    public bool SendsArrays(string device) => byDevice.GetValueOrDefault(device) is { Kind: not ChannelKind.Pose };

    public Input[] InputsOf(IgtlMessage message) => [.. Candidates(message).OfType<Input>()];

    public Input? InputOf(TrackerReading reading) =>
        PoseInput(IgtlMessage.Shorten(reading.Sensor), reading.Pose, Freedom.Full, reading.Absence) is { } input
            ? input with { Absence = reading.Absence }
            : null;

    public void WarnOfSilentChannels()
    {
        if (Channels.Where(channel => channel.Latest is null).Select(DeviceOf).ToArray() is { Length: > 0 } silent)
        {
            lock (strangers)
            {
                warn($"Nothing has arrived under the device name(s) {Spelling.List(silent)}. " + (strangers.Count == 0
                    ? "Check that the sender is running and sees them."
                    : $"These arrive and are not used: {Spelling.List(strangers)}. Map them with 'devices' in the setup."));
            }
        }
    }

    private static IEnumerable<Channel> Expected(LiveSetup setup)
    {
        foreach (var sensor in setup.StudySensors.Concat(setup.OtherSensors)
            .GroupBy(sensor => sensor.Name, sensor => sensor.Needs))
        {
            yield return new(sensor.Key, ChannelKind.Pose) { Needs = sensor.Max() };
        }

        if (setup.Study is { } study)
        {
            int electrodes = study.Electrodes.Count();
            yield return new(Channel.ImpedanceName, ChannelKind.Impedance) { Rows = electrodes, Columns = study.Drives.Count };
        }

        if (setup.Aids.Ecg is { } ecg)
        {
            yield return new(Channel.EcgName, ChannelKind.Ecg) { Columns = ecg.Channels.Count };
        }

        if (setup.Aids.Xray is not null)
        {
            yield return new(Channel.XrayName, ChannelKind.Xray) { Rows = 1, Columns = XrayLink.ValueCount };
        }
    }

    private IEnumerable<Input?> Candidates(IgtlMessage message) => message switch
    {
        TransformMessage m => [PoseInput(m.Device, m.Matrix.ToPose(), Freedom.Full, m.MetadataValue("TransformStatus"))],
        PositionMessage m => [PoseInput(m.Device, m.ToPose(), m.Freedom, m.MetadataValue("TransformStatus"))],
        TrackingDataMessage m =>
            m.Elements.Select(e => PoseInput(e.Name, e.Matrix.ToPose(), e.Kind.ToFreedom(), m.MetadataValue(e.Name + "Status"))),
        ArrayMessage m => [RowsInput(m.Device, m.Values, m.Sizes)],
        SensorMessage m => [RowsInput(m.Device, m.Values, [m.Values.Length])],
        _ => [],
    };

    // PLUS gives a tool's status in the metadata of header version 2. Without that, it sends the identity for a tool it
    // cannot see.
    private Input? PoseInput(string device, Pose? pose, Freedom given, string? status)
    {
        if (Find(device, isPose: true) is not { } channel)
        {
            return null;
        }

        bool seen = status is null or "OK" && pose != Pose.Identity;
        string? problem = !seen ? null
            : pose is not { Position.Length: < FarthestMm } ? "is not a rigid pose within 10 m of the tracker"
            : given < channel.Needs ? $"has {(int)given} degrees of freedom, and the setup needs {(int)channel.Needs}"
            : null;
        if (problem is not null)
        {
            warn($"A reading of {Spelling.Quote(device)} {problem}. It counts as not seen.");
        }

        return new Input(channel, seen && problem is null ? pose : null, []);
    }

    private Input? RowsInput(string device, double[] values, IReadOnlyList<int> sizes)
    {
        if (Find(device, isPose: false) is not { } channel)
        {
            return null;
        }

        // The last size tells a transposed array from a right one.
        int mostRows = MaxValues / channel.Columns, rows = channel.Rows ?? Math.Clamp(values.Length / channel.Columns, 1, mostRows);
        if (values.Length != rows * channel.Columns || (sizes.Count > 1 && sizes[^1] != channel.Columns))
        {
            warn($"{Spelling.Quote(device)} has {string.Join(" × ", sizes)} values, and the setup needs "
                + $"{(channel.Rows is null ? $"1 to {mostRows}" : rows)} row(s) of {channel.Columns}. It is skipped.");
            return null;
        }

        return new Input(channel, null, Array.ConvertAll(values, value => Math.Abs(value) < LargestValue ? value : double.NaN));
    }

    private Channel? Find(string device, bool isPose)
    {
        if (byDevice.TryGetValue(device, out Channel? channel) && isPose == (channel.Kind == ChannelKind.Pose))
        {
            return channel;
        }

        lock (strangers)
        {
            _ = strangers.Count < MaxStrangers && strangers.Add(device);
        }

        return null;
    }
}

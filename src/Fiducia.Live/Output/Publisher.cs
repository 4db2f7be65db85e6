using Fiducia.Catheters;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Text;
using Fiducia.HeartRate;

namespace Fiducia.Live;

/// <summary>Turns results into messages, and sends them to every client a frame at a time.</summary>
internal sealed class Publisher(Func<IReadOnlyList<IgtlPeer>> clients)
{
    // TDATA holds the tools that were read within so many seconds of the newest.
    private const double SameFrame = 0.05;

    // A round Gaussian error lies within 2.8 σ = 1.61 RMS 95 times in 100.
    private const double DiameterPerRms = 3.23;
    private const uint Green = 0x009E73FF, Orange = 0xE69F00FF, Invisible = 0;

    // Slicer has two colours for a list of points: one for this group, and one for all the rest.
    private const string DoubtfulGroup = "Unselected";

    private readonly List<byte> forAll = [], transforms = [];
    private bool toolsChanged;

    public void Publish(Shown item, bool withStatus)
    {
        toolsChanged |= item.Kind == ShownKind.Tool;
        if (item.Kind != ShownKind.Tool)
        {
            Add(forAll, item, PointsOf(item));
        }
        else if (item.Pose is { } pose)
        {
            Add(transforms, item, new TransformMessage(IgtlMatrix.Of(pose)));
        }

        if (withStatus)
        {
            PublishStatus(item);
        }
    }

    public void PublishStatus(Shown item) => Add(forAll, item, new StatusMessage(
        item.Status switch
        {
            Shown.Stale => IgtlStatus.TimedOut,
            Shown.Waiting or "learning" => IgtlStatus.NotReady,
            _ => item.Markers.Any(marker => marker.Position is not null) ? IgtlStatus.Ok : IgtlStatus.NotPresent,
        },
        item.Status));

    public void Publish(StudyEvent fault)
    {
        string what = $"{Spelling.Of(fault.Kind)} {fault.Subject}".TrimEnd();
        string until = fault.End is { } end ? $" until {end:0.00} s" : "";
        Add(forAll, "Event", IgtlTime.Now, new StringMessage($"{what} at {fault.Start:0.00} s{until}", StringMessage.Utf8));
    }

    /// <summary>NaN says that there is none. Slicer takes no SENSOR message, so the rate goes as text too.</summary>
    public void PublishHeartRate(double beatsPerMinute)
    {
        Add(forAll, "HeartRate", IgtlTime.Now, new SensorMessage([beatsPerMinute]));
        string text = double.IsNaN(beatsPerMinute) ? "none" : FormattableString.Invariant($"{beatsPerMinute:0} bpm");
        Add(forAll, "HeartRateText", IgtlTime.Now, new StringMessage(text));
    }

    public void PublishProvisional(HeartRateSample sample) => Add(
        forAll, "HeartRateProvisional", IgtlTime.Now,
        new SensorMessage([sample.SmoothedRate ?? double.NaN, sample.Rate ?? double.NaN, sample.RateDeviation ?? double.NaN]));

    /// <summary>The beat is given by its age in seconds at the stamp of the samples that showed it.</summary>
    public void PublishProvisional(Heartbeat beat, Moment seen) =>
        Add(forAll, "HeartBeatProvisional", seen.Stamp, new SensorMessage([seen.Time - beat.Time, beat.Interval ?? double.NaN]));

    public void Flush(IReadOnlyList<Shown> items)
    {
        if (forAll.Count == 0 && !toolsChanged)
        {
            return;
        }

        byte[] plain = [.. transforms, .. forAll];
        foreach (IgtlPeer client in clients())
        {
            byte[] frame = client.UsesTracking ? [.. Tracking(client, items), .. forAll] : plain;
            if (frame.Length > 0)
            {
                client.Send(frame);
            }
        }

        forAll.Clear();
        transforms.Clear();
        toolsChanged = false;
    }

    /// <summary>The tools that are seen now.</summary>
    public static TrackingDataMessage TrackingOf(IEnumerable<Shown> items)
    {
        Shown[] seen = [.. items.Where(item => item.Pose is not null).OrderByDescending(item => item.When!.Value.Time)];
        Moment? newest = seen.FirstOrDefault()?.When;
        TrackedElement[] elements = [.. seen.Where(item => newest?.Time - item.When?.Time <= SameFrame)
            .OrderBy(item => item.Name, StringComparer.Ordinal)
            .Select(item => new TrackedElement(item.Name, item.Freedom.ToKind(), IgtlMatrix.Of(item.Pose!.Value)))];
        return new(elements) { Device = "Fiducia", Time = newest?.Stamp ?? IgtlTime.Now };
    }

    /// <summary>
    /// An electrode without a position is left out, which also removes it from Slicer's list. OpenIGTLink 3 cannot unpack a
    /// message of no points, so one that is invisible and has no name stands for none.
    /// </summary>
    public static PointMessage PointsOf(Shown item) => new([.. item.Markers.Where(marker => marker.Position is not null)
        .Select(PointOf).DefaultIfEmpty(new IgtlPoint("", DoubtfulGroup, Invisible, default, 0, item.Status))]);

    private static IgtlPoint PointOf(Marker marker) => new(
        marker.Name, marker.Status == "ok" ? marker.Status : DoubtfulGroup, marker.Status == "ok" ? Green : Orange,
        marker.Position!.Value, DiameterPerRms * marker.Uncertainty, Owner: marker.Status);

    private byte[] Tracking(IgtlPeer client, IReadOnlyList<Shown> items) =>
        toolsChanged && client.TakesTrackingAt(Wall.Now) ? TrackingOf(items).Encode() : [];

    private void Add(List<byte> frame, Shown item, IgtlMessage message) =>
        Add(frame, item.Name, item.When?.Stamp ?? IgtlTime.Now, message);

    private void Add(List<byte> frame, string device, IgtlTime time, IgtlMessage message) =>
        frame.AddRange(clients().Count > 0 ? (message with { Device = device, Time = time }).Encode() : []);
}

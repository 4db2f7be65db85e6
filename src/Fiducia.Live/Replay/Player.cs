using Fiducia.Formats.OpenIgtLink;

namespace Fiducia.Live;

/// <summary>Sends frames at their own pace, as TRANSFORM, or as TDATA to a peer that has asked for it.</summary>
internal sealed class Player(IgtlEndpoint endpoint, Action<string> warn)
{
    // A minute of a study, which a peer that is catching up may still want whole.
    private const int MaxWaitingFrames = 20_000;
    private const int PollMs = 10;
    private const double DrainSeconds = 10;

    private readonly HashSet<string> names = [];

    /// <summary>How many times faster than recorded. The time stamps keep their spacing.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Told each frame and its stamp just before it is sent.</summary>
    public Action<DeviceFrame, IgtlTime>? Sending { get; init; }

    public static IgtlHandlers Handlers(Action<string> warn) => new(warn) { MaxWaitingFrames = MaxWaitingFrames };

    /// <summary>Starts when the first peer connects. Returns the seconds of the recording that were played.</summary>
    public double Play(IEnumerable<DeviceFrame> frames, CancellationToken stop)
    {
        (double Time, double Wall, IgtlTime Stamp)? start = null;
        double played = 0;
        foreach (DeviceFrame frame in frames)
        {
            if (start is null)
            {
                WaitWhile(() => endpoint.Peers.Count == 0, stop);
                start = (frame.Time, Wall.Now, IgtlTime.Now);
            }

            double elapsed = frame.Time - start.Value.Time, early = start.Value.Wall + elapsed / Speed - Wall.Now;
            if (stop.WaitHandle.WaitOne((int)Math.Clamp(Math.Ceiling(1000 * early), 0, int.MaxValue)))
            {
                return played;
            }

            Send(frame, start.Value.Stamp.Plus(played = elapsed));
        }

        double end = Wall.Now + DrainSeconds;
        WaitWhile(() => Wall.Now < end && endpoint.Peers.Any(peer => peer.WaitingFrames > 0), stop);
        return played;
    }

    private static void WaitWhile(Func<bool> condition, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested && condition())
        {
            Thread.Sleep(PollMs);
        }
    }

    private static IgtlMessage OneMessage(TrackedElement pose) => pose.Kind == TrackedKind.ThreeDegrees
        ? new PositionMessage(pose.Matrix.Position, null) { Device = pose.Name }
        : new TransformMessage(pose.Matrix) { Device = pose.Name };

    private void Send(DeviceFrame frame, IgtlTime stamp)
    {
        if (frame.Poses.Any(pose => !names.Contains(pose.Name)))
        {
            names.UnionWith(frame.Poses.Select(pose => pose.Name));
            DeviceNames.Check(names, warn);
        }

        Sending?.Invoke(frame, stamp);
        foreach (IgtlPeer peer in endpoint.Peers)
        {
            IEnumerable<IgtlMessage> messages = frame.Array is { } array ? [array]
                : !peer.UsesTracking ? frame.Poses.Select(OneMessage)
                : peer.TakesTrackingAt(frame.Time) ? [new TrackingDataMessage(frame.Poses) { Device = "Replay" }]
                : [];
            peer.Send([.. messages.SelectMany(message => (message with { Time = stamp }).Encode())]);
        }
    }
}

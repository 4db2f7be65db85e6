using System.Collections.Concurrent;
using System.Net.Sockets;

namespace Fiducia.Formats.OpenIgtLink;

/// <summary>
/// One connection. It reads and writes on threads of its own, so a slow or silent peer holds up nobody else, and what waits
/// to be sent is bounded: a peer that does not read loses the oldest frames.
/// </summary>
internal sealed class IgtlPeer : IDisposable
{
    // Small, so that a peer that wakes up has little old data to get through.
    private const int SendBufferBytes = 1 << 16;

    // A pulled cable is noticed after 2 + 3 × 1 seconds of silence.
    private const int KeepAliveSeconds = 2, KeepAliveProbes = 3;

    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(0.5);

    private readonly Socket socket;
    private readonly IgtlHandlers handlers;
    private readonly BlockingCollection<byte[]> outbox = [];
    private readonly Thread writer;
    private long skippedFrames;
    private bool awaitsStatus;

    public IgtlPeer(Socket socket, IgtlHandlers handlers)
    {
        (this.socket, this.handlers) = (socket, handlers);
        Name = $"{socket.RemoteEndPoint}";
        (socket.NoDelay, socket.SendBufferSize) = (true, SendBufferBytes);
        socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, KeepAliveSeconds);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, 1);
        socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, KeepAliveProbes);
        writer = IgtlEndpoint.StartThread(WriteAll);
    }

    public string Name { get; }

    /// <summary>Frames that the peer was too slow for.</summary>
    public long SkippedFrames => Interlocked.Read(ref skippedFrames);

    public int WaitingFrames => outbox.Count;

    /// <summary>The least time between TDATA messages that the peer has asked for; null while it has not started them.</summary>
    public double? TrackingInterval { get; private set; }

    /// <summary>The peer has started or stopped TDATA, and so wants no TRANSFORM messages.</summary>
    public bool UsesTracking { get; private set; }

    private double LastTracking { get; set; } = double.NegativeInfinity;

    /// <summary>Whether a frame of this time goes to the peer as TDATA, which then counts as sent.</summary>
    public bool TakesTrackingAt(double time)
    {
        // The allowance keeps rounding from halving a rate that matches the interval.
        bool due = time - LastTracking + 1e-6 >= TrackingInterval;
        LastTracking = due ? time : LastTracking;
        return due;
    }

    /// <summary>
    /// PlusServer sends its tools' statuses only to a client that has spoken header version 2, which older trackers cannot read.
    /// So the peer is first asked for its status in version 1, and hears version 2 only if it answers, as PlusServer does.
    /// </summary>
    public void OfferVersion2()
    {
        awaitsStatus = true;
        Send(new QueryMessage(QueryMessage.GetStatus) { Device = "Fiducia" });
    }

    public void Send(IgtlMessage message) => Send(message.Encode());

    /// <summary>Queues whole messages, and never waits.</summary>
    public void Send(byte[] frame)
    {
        if (outbox.Count >= handlers.MaxWaitingFrames && outbox.TryTake(out _) && Interlocked.Increment(ref skippedFrames) == 1)
        {
            handlers.Warn($"{Name} is not reading what is sent to it, and will miss frames.");
        }

        lock (outbox)
        {
            if (!outbox.IsAddingCompleted)
            {
                outbox.Add(frame);
            }
        }
    }

    /// <summary>Hands each message to the handler until the connection ends.</summary>
    public void ReadAll()
    {
        try
        {
            using var stream = new BufferedStream(new NetworkStream(socket));
            var reader = new IgtlReader(stream, handlers.Warn) { SendsArrays = handlers.SendsArrays };
            while (reader.Read() is { } message)
            {
                Answer(message);
                handlers.Received(this, message);
            }
        }
        catch (FiduciaException error)
        {
            handlers.Warn($"A peer was disconnected. {error.Message}");
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The connection has ended, which the endpoint reports.
        }
    }

    /// <summary>Gives the waiting frames a moment to leave, and closes.</summary>
    public void Dispose()
    {
        lock (outbox)
        {
            outbox.CompleteAdding();
        }

        writer.Join(Farewell);
        try
        {
            // Closing under a blocked read would reset the connection, and the peer could lose the last frames.
            socket.Shutdown(SocketShutdown.Both);
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // Already closed.
        }

        socket.Dispose();
    }

    private void Answer(IgtlMessage message)
    {
        if (awaitsStatus && (message is StatusMessage || message.HeaderVersion == 2))
        {
            awaitsStatus = false;
            Send(new QueryMessage(QueryMessage.GetStatus) { Device = "Fiducia", HeaderVersion = 2 });
        }

        IgtlMessage? reply = message.Type switch
        {
            "STT_TDATA" or QueryMessage.StopTracking => new TrackingReplyMessage(Failed: false),
            QueryMessage.GetCapability => new CapabilityMessage(IgtlReader.KnownTypes),
            QueryMessage.GetStatus => new StatusMessage(IgtlStatus.Ok, "OK"),
            _ => null,
        };
        if (reply is TrackingReplyMessage)
        {
            (UsesTracking, TrackingInterval) = (true, (message as StartTrackingMessage)?.IntervalMs / 1000.0);
        }

        if (reply is not null)
        {
            Send(reply with { Device = message.Device, Time = IgtlTime.Now });
        }
    }

    private void WriteAll()
    {
        try
        {
            foreach (byte[] frame in outbox.GetConsumingEnumerable())
            {
                socket.Send(frame);
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            // The reader meets the same end.
        }
    }
}

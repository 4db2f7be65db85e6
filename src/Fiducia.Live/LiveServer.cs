using System.Net;
using Fiducia.Formats.Live;
using Fiducia.Formats.OpenIgtLink;

namespace Fiducia.Live;

/// <summary>Joins the engine to its sources, its clients and its recording.</summary>
internal sealed class LiveServer : IDisposable
{
    private readonly List<(SourceEntry Entry, IgtlEndpoint Endpoint)> sources = [];
    private readonly IgtlEndpoint? clients;
    private readonly IDisposable? viewer;

    /// <param name="setup">What to track.</param>
    /// <param name="options">Where to listen and record.</param>
    /// <param name="openViewer">Starts something that shows the server, and that is closed with it.</param>
    public LiveServer(LiveSetup setup, ServeOptions options, Func<LiveServer, IDisposable>? openViewer = null)
    {
        IPAddress address = options.PermittedAddress();
        if (setup.File.Capture is not null && options.Record is null)
        {
            throw new UsageException("The setup has 'capture', so give --record a folder for its groups.");
        }

        Notices = new Notices(options.Warn ?? (_ => { }));
        Engine = new LiveEngine(setup, new Publisher(() => clients!.Peers), Notices, options.Note ?? (_ => { }));
        Trackers = [.. setup.Trackers.Select(tracker => new NdiSource(tracker, Engine, Notices))];
        try
        {
            clients = IgtlEndpoint.Listen(address, options.Port, Handlers(new SourceEntry(), isSource: false));
            sources.AddRange(
                setup.File.Sources.Where(source => source.Ndi is null).Select(source => (source, Open(source, address))));
            viewer = openViewer?.Invoke(this);
            if (options.Record is { } folder)
            {
                Engine.RecordIn(new RecordingFolder(folder, Notices.Warn));
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public LiveEngine Engine { get; }

    public Notices Notices { get; }

    public IgtlEndpoint Clients => clients!;

    public IReadOnlyList<IgtlEndpoint> Sources => [.. sources.Select(source => source.Endpoint)];

    public IReadOnlyList<NdiSource> Trackers { get; }

    /// <summary>Serves until it is stopped.</summary>
    public void Run(CancellationToken stop)
    {
        Trackers.ToList().ForEach(tracker => tracker.Start());
        Engine.Run(stop);
    }

    public void Dispose()
    {
        foreach (IgtlPeer peer in sources.Where(source => source.Entry.Tdata).SelectMany(source => source.Endpoint.Peers))
        {
            peer.Send(new QueryMessage(QueryMessage.StopTracking));
        }

        Engine.Dispose();
        Trackers.ToList().ForEach(tracker => tracker.Dispose());
        sources.ForEach(source => source.Endpoint.Dispose());
        clients?.Dispose();
        viewer?.Dispose();
    }

    private IgtlEndpoint Open(SourceEntry source, IPAddress address)
    {
        if (source.Listen is { } own)
        {
            return IgtlEndpoint.Listen(address, own, Handlers(source, isSource: true));
        }

        (string host, int port) = LiveSetup.ParseAddress(source.Connect!);
        return port == Clients.Port
            && (host == "localhost" || (IPAddress.TryParse(host, out IPAddress? ip) && IPAddress.IsLoopback(ip)))
            ? throw new UsageException(
                $"The source {source.Connect} is the port that results are published on. Choose another with --port.")
            : IgtlEndpoint.Connect(host, port, Handlers(source, isSource: true));
    }

    private IgtlHandlers Handlers(SourceEntry source, bool isSource) => new(Notices.Warn)
    {
        SendsArrays = Engine.Devices.SendsArrays,
        Received = (peer, message) =>
        {
            if (!isSource && message.Type == QueryMessage.GetTracking)
            {
                peer.Send(Publisher.TrackingOf(Engine.Board.Items));
            }

            Engine.Receive(peer, source.IgnoreTimestamps ? message with { Time = default } : message);
        },
        Connected = peer =>
        {
            if (source.Tdata)
            {
                peer.Send(new StartTrackingMessage(IntervalMs: 0) { Device = "Fiducia" });
            }

            if (source.Connect is not null)
            {
                peer.OfferVersion2();
            }
        },
        Disconnected = endpoint =>
        {
            if (isSource && !Engine.HasStopped)
            {
                Notices.Warn($"The connection to the source at {endpoint.Address} has ended.");
            }
        },
    };
}

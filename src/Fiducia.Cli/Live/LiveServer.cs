using System.Net;
using Fiducia.Formats.Live;
using Fiducia.Formats.OpenIgtLink;

namespace Fiducia.Cli.Live;

/// <summary>Where a server listens and what it keeps. Port 0 takes any free one.</summary>
internal sealed record ServerOptions
{
    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>The page then needs a token.</summary>
    public bool AllowRemote { get; init; }

    public int Port { get; init; }

    public int PagePort { get; init; }

    public string? Record { get; init; }
}

/// <summary>Joins the engine to its sources, its clients, its page and its recording.</summary>
internal sealed class LiveServer : IDisposable
{
    private readonly List<(SourceEntry Entry, IgtlEndpoint Endpoint)> sources = [];
    private readonly IgtlEndpoint? clients;
    private readonly PageServer? page;
    private readonly Terminal terminal;

    public LiveServer(LiveSetup setup, ServerOptions options, Terminal terminal)
    {
        if (setup.File.Capture is not null && options.Record is null)
        {
            throw new UsageException("The setup has 'capture', so give --record a folder for its groups.");
        }

        (this.terminal, Notices) = (terminal, new Notices(terminal.Warn));
        Engine = new LiveEngine(setup, new Publisher(() => clients!.Peers), Notices.Warn, terminal.Note);
        try
        {
            clients = IgtlEndpoint.Listen(options.Address, options.Port, Handlers(new SourceEntry(), isSource: false));
            sources.AddRange(setup.File.Sources.Select(source => (source, Open(source, options.Address))));
            page = new PageServer(this, options);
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

    /// <summary>With its token, if it needs one.</summary>
    public string PageAddress => page!.Address;

    /// <summary>Serves until it is stopped.</summary>
    public void Run(CancellationToken stop)
    {
        terminal.Say($"Page: {PageAddress}");
        terminal.Say($"Results for OpenIGTLink clients: {Clients.Address}");
        sources.ForEach(source =>
            terminal.Say($"Input: {(source.Endpoint.IsServer ? "listening on" : "connecting to")} {source.Endpoint.Address}"));
        Engine.Run(stop);
    }

    public void Dispose()
    {
        foreach (IgtlPeer peer in sources.Where(source => source.Entry.Tdata).SelectMany(source => source.Endpoint.Peers))
        {
            peer.Send(new QueryMessage(QueryMessage.StopTracking));
        }

        Engine.Dispose();
        sources.ForEach(source => source.Endpoint.Dispose());
        clients?.Dispose();
        page?.Dispose();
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

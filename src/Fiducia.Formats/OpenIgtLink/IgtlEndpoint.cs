using System.Collections.Immutable;
using System.Net;
using System.Net.Sockets;

namespace Fiducia.Formats.OpenIgtLink;

/// <summary>What an endpoint tells its owner. The calls come from several threads.</summary>
internal sealed record IgtlHandlers(Action<string> Warn)
{
    public Action<IgtlPeer, IgtlMessage> Received { get; init; } = (_, _) => { };

    /// <summary>Called before the peer's first message is read.</summary>
    public Action<IgtlPeer> Connected { get; init; } = _ => { };

    public Action<IgtlEndpoint> Disconnected { get; init; } = _ => { };

    /// <inheritdoc cref="IgtlReader.SendsArrays"/>
    public Predicate<string> SendsArrays { get; init; } = _ => false;

    public int MaxWaitingFrames { get; init; } = 64;
}

/// <summary>A server with its clients, or a client that connects again whenever it has no connection.</summary>
internal sealed class IgtlEndpoint : IDisposable
{
    public const int DefaultPort = 18944, MaxPeers = 16;

    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(0.25), ConnectPatience = TimeSpan.FromSeconds(3);

    private readonly IgtlHandlers handlers;
    private readonly CancellationTokenSource closing = new();
    private readonly Lock gate = new();
    private readonly TcpListener? listener;
    private volatile ImmutableList<IgtlPeer> peers = [];

    private IgtlEndpoint(IgtlHandlers handlers, string address, int port, TcpListener? listener) =>
        (this.handlers, Address, Port, this.listener) = (handlers, address, port, listener);

    public string Address { get; }

    /// <summary>For a server that was given port 0, the one that the system chose.</summary>
    public int Port { get; }

    public bool IsServer => listener is not null;

    public IReadOnlyList<IgtlPeer> Peers => peers;

    public static IgtlEndpoint Listen(IPAddress address, int port, IgtlHandlers handlers)
    {
        var listener = new TcpListener(address, port);
        try
        {
            listener.Start();
        }
        catch (SocketException error)
        {
            listener.Dispose();
            throw new FiduciaException(
                $"Cannot listen on {new IPEndPoint(address, port)}: {error.Message}. Choose another port.", error);
        }

        var endpoint =
            new IgtlEndpoint(handlers, $"{listener.LocalEndpoint}", ((IPEndPoint)listener.LocalEndpoint).Port, listener);
        StartThread(endpoint.AcceptAll);
        return endpoint;
    }

    public static IgtlEndpoint Connect(string host, int port, IgtlHandlers handlers)
    {
        var endpoint = new IgtlEndpoint(handlers, $"{host}:{port}", port, null);
        StartThread(() => endpoint.KeepConnected(host));
        return endpoint;
    }

    public static Thread StartThread(Action work)
    {
        var thread = new Thread(() => work()) { IsBackground = true };
        thread.Start();
        return thread;
    }

    public void Dispose()
    {
        lock (gate)
        {
            closing.Cancel();
        }

        listener?.Dispose();

        // Together, so that several stalled peers cost one wait.
        Thread[] closers = [.. peers.Select(peer => StartThread(peer.Dispose))];
        Array.ForEach(closers, closer => closer.Join());
    }

    private void AcceptAll()
    {
        while (!closing.IsCancellationRequested)
        {
            try
            {
                if (Admit(listener!.AcceptSocket()) is { } peer)
                {
                    StartThread(() => Serve(peer));
                }
            }
            catch (Exception error) when (error is SocketException or InvalidOperationException)
            {
                closing.Token.WaitHandle.WaitOne(Retry);
            }
        }
    }

    private void KeepConnected(string host)
    {
        do
        {
            if (Dial(host) is { } socket && Admit(socket) is { } peer)
            {
                Serve(peer);
            }
        }
        while (!closing.Token.WaitHandle.WaitOne(Retry));
    }

    // A blocking connect keeps the socket off the thread pool, whose queue would add to every read's delay.
    private Socket? Dial(string host)
    {
        string reason = "it has no address";
        try
        {
            foreach (IPAddress address in Dns.GetHostAddresses(host).OrderBy(address => address.AddressFamily))
            {
                if (TryDial(address, ref reason) is { } socket)
                {
                    return socket;
                }
            }
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            reason = error.Message;
        }

        handlers.Warn($"No connection to {Address}: {reason}. Trying again until there is.");
        return null;
    }

    private Socket? TryDial(IPAddress address, ref string reason)
    {
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            using (new Timer(_ => socket.Dispose(), null, ConnectPatience, Timeout.InfiniteTimeSpan))
            {
                socket.Connect(address, Port);
            }

            // A client that keeps trying a free port on its own machine can be given that port, and meet itself.
            if (!socket.LocalEndPoint!.Equals(socket.RemoteEndPoint))
            {
                return socket;
            }
        }
        catch (Exception error) when (error is SocketException or ObjectDisposedException)
        {
            reason = error is SocketException { SocketErrorCode: SocketError.ConnectionRefused }
                ? "nothing listens there" : "it does not answer";
        }

        socket.Dispose();
        return null;
    }

    private IgtlPeer? Admit(Socket socket)
    {
        lock (gate)
        {
            try
            {
                if (peers.Count >= MaxPeers)
                {
                    handlers.Warn($"{Address} has {MaxPeers} clients, and turned another away.");
                }
                else if (!closing.IsCancellationRequested)
                {
                    peers = peers.Add(new IgtlPeer(socket, handlers));
                    return peers[^1];
                }
            }
            catch (Exception error) when (error is SocketException or ObjectDisposedException)
            {
                // It hung up at once.
            }

            socket.Dispose();
            return null;
        }
    }

    private void Serve(IgtlPeer peer)
    {
        handlers.Connected(peer);
        peer.ReadAll();
        lock (gate)
        {
            peers = peers.Remove(peer);
        }

        peer.Dispose();
        if (!closing.IsCancellationRequested)
        {
            handlers.Disconnected(this);
        }
    }
}

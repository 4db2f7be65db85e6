using System.Net;

namespace Fiducia.Live;

/// <summary>Where a live job listens, and whom it tells.</summary>
public abstract record ListenOptions
{
    private protected ListenOptions()
    {
    }

    /// <summary>The address to listen on.</summary>
    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>Allows an address that other computers can reach. OpenIGTLink has no passwords or encryption.</summary>
    public bool AllowRemote { get; init; }

    /// <summary>Where OpenIGTLink clients connect. 0 takes any free port.</summary>
    public int Port { get; init; }

    /// <summary>Told the port, once clients can connect to it.</summary>
    public Action<int>? Listening { get; init; }

    /// <summary>Told of doubtful input and lost connections, from any thread. A warning repeats once a minute at most.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>Refuses to bind beyond this computer unless the user has said so.</summary>
    internal IPAddress PermittedAddress()
    {
        Require.Within(Port, 0, ushort.MaxValue);
        return AllowRemote || IPAddress.IsLoopback(Address) ? Address
            : throw new UsageException($"Other computers could reach {Address}, and OpenIGTLink has no passwords or encryption. "
                + "On a network that you trust, add --allow-remote.");
    }
}

using System.CommandLine;
using System.Net;
using Fiducia.Cli.Live;
using Fiducia.Formats.Text;

namespace Fiducia.Cli.Commands;

/// <summary>The options of every command that listens until it is stopped.</summary>
internal sealed class NetworkOptions
{
    private readonly Option<IPAddress?> bind =
        CommandOptions.Parsed<IPAddress?>("--bind", "The address to listen on. [default: 127.0.0.1]", "ADDRESS",
        text => IPAddress.TryParse(text, out IPAddress? address) && text.AsSpan().ContainsAny('.', ':') ? address
            : throw new FiduciaException($"{Spelling.Quote(text)} is not an IP address."));

    private readonly Option<bool> allowRemote =
        CommandOptions.Flag("--allow-remote", "Allows an address that other computers can reach. A page then needs its token.");

    private readonly Option<double?> duration = Duration();

    public Option[] All => [bind, allowRemote, duration];

    public static Option<double?> Duration() =>
        CommandOptions.OptionalNumber("--duration", "Stops after so many seconds. [default: at Ctrl-C]", 0.1, 1e6);

    public static Option<int> Port(string name, string description, int fallback) =>
        CommandOptions.Integer(name, $"{description} 0 takes any free one.", fallback, 0, ushort.MaxValue);

    /// <summary>Is cancelled by Ctrl-C, or when the time is up.</summary>
    public static CancellationTokenSource StopAfter(double? seconds, Terminal terminal)
    {
        var stop = CancellationTokenSource.CreateLinkedTokenSource(terminal.Cancellation);
        stop.CancelAfter(seconds is { } limit ? TimeSpan.FromSeconds(limit) : Timeout.InfiniteTimeSpan);
        return stop;
    }

    public bool AllowRemote(ParseResult parsed) => parsed.GetValue(allowRemote);

    public IPAddress Address(ParseResult parsed) =>
        PageGuard.Permit(parsed.GetValue(bind) ?? IPAddress.Loopback, AllowRemote(parsed));

    public CancellationTokenSource Stop(ParseResult parsed, Terminal terminal) => StopAfter(parsed.GetValue(duration), terminal);
}

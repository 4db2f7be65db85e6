using System.CommandLine;
using System.Net;
using Fiducia.Formats.Text;
using Fiducia.Live;

namespace Fiducia.Cli.Live;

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

    public double? Seconds(ParseResult parsed) => parsed.GetValue(duration);

    public T Apply<T>(ParseResult parsed, Terminal terminal, T options)
        where T : ListenOptions => options with
        {
            Address = parsed.GetValue(bind) ?? IPAddress.Loopback,
            AllowRemote = parsed.GetValue(allowRemote),
            Warn = terminal.Warn,
        };
}

using System.CommandLine;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Live;

namespace Fiducia.Cli.Live;

internal static class ReplayCommand
{
    public static Command Create()
    {
        var input = new Argument<string>("RECORDING")
        {
            Description = "A study.json or its folder, a PLUS sequence, or any other file of poses."
        };
        var port =
            NetworkOptions.Port("--port", "Where clients connect. Playing starts with the first.", IgtlEndpoint.DefaultPort);
        var connect = CommandOptions.Parsed<string?>(
            "--connect", "Connects to a server instead of waiting for clients.", "HOST:PORT",
            text => CommandOptions.Checked(text, LiveSetup.ParseAddress));
        var speed = CommandOptions.Number("--speed", "How many times faster than recorded.", 1, 1, 100);
        var loop = CommandOptions.Flag("--loop", "Starts again at the end.");
        var columns = CommandOptions.Columns();
        var network = new NetworkOptions();
        var command = new Command("replay", "Plays a recording over OpenIGTLink, as its devices would.") { input };
        Array.ForEach([port, connect, speed, loop, columns, .. network.All], command.Options.Add);
        return command.OnRun((parsed, terminal) =>
        {
            ReplayOptions options = network.Apply(parsed, terminal, new ReplayOptions
            {
                Port = parsed.GetValue(port),
                Connect = parsed.GetValue(connect),
                Speed = parsed.GetValue(speed),
                Loop = parsed.GetValue(loop),
                Columns = parsed.GetValue(columns),
            });
            using var stop = new TimedStop(terminal);
            TimeSpan played = ReplayJob.Run(parsed.GetRequiredValue(input), options, endpoint =>
            {
                terminal.Say($"{(endpoint.IsServer ? "Waiting for a client on" : "Connecting to")} {endpoint.Address}");
                return stop.After(network.Seconds(parsed));
            });
            terminal.Say($"Played {played.TotalSeconds:0.00} s.");
            return ExitCode.Done;
        }).WithExample("fiducia replay examples/tools/shaver-readings.csv --loop --port 0 --duration 2");
    }
}

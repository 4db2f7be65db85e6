using System.CommandLine;
using Fiducia.Cli.Live;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;

namespace Fiducia.Cli.Commands;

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
        var connect = CommandOptions.Parsed<(string Host, int Port)?>(
            "--connect", "Connects to a server instead of waiting for clients.", "HOST:PORT",
            text => LiveSetup.ParseAddress(text));
        var speed = CommandOptions.Number("--speed", "How many times faster than recorded.", 1, 1, 100);
        var loop = CommandOptions.Flag("--loop", "Starts again at the end.");
        var columns = CommandOptions.Columns();
        var network = new NetworkOptions();
        var command = new Command("replay", "Plays a recording over OpenIGTLink, as its devices would.") { input };
        Array.ForEach([port, connect, speed, loop, columns, .. network.All], command.Options.Add);
        return command.OnRun((parsed, terminal) =>
        {
            var notices = new Notices(terminal.Warn);
            var frames = Frames(
                parsed.GetRequiredValue(input), new TableOptions { Columns = parsed.GetValue(columns), Warn = notices.Warn });

            // A file that cannot be read is refused before a port is opened.
            _ = frames.First();
            using IgtlEndpoint endpoint = parsed.GetValue(connect) is var (host, theirPort)
                ? IgtlEndpoint.Connect(host, theirPort, Player.Handlers(notices.Warn))
                : IgtlEndpoint.Listen(network.Address(parsed), parsed.GetValue(port), Player.Handlers(notices.Warn));
            terminal.Say(endpoint.IsServer ? $"Waiting for a client on {endpoint.Address}" : $"Connecting to {endpoint.Address}");
            using CancellationTokenSource stop = network.Stop(parsed, terminal);
            var player = new Player(endpoint, notices.Warn) { Speed = parsed.GetValue(speed) };
            double played = player.Play(parsed.GetValue(loop) ? DeviceFrames.Looped(frames) : frames, stop.Token);
            terminal.Say($"Played {played:0.00} s.");
            return ExitCode.Done;
        }).WithExample("fiducia replay examples/tools/shaver-readings.csv --loop --port 0 --duration 2");
    }

    private static IEnumerable<DeviceFrame> Frames(string path, TableOptions options)
    {
        string study = Directory.Exists(path) ? Path.Combine(path, StudyWriter.StudyName) : path;
        bool isStudy = File.Exists(study) && study.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            && !study.EndsWith(".mrk.json", StringComparison.OrdinalIgnoreCase);
        return isStudy ? DeviceFrames.OfStudy(study, options) : DeviceFrames.OfPoses(path, options);
    }
}

using System.CommandLine;
using System.CommandLine.Invocation;
using Fiducia.Cli.Live;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Cli.Commands;

/// <summary><c>demo --live</c>: a simulated patient sends OpenIGTLink to a server in the same process.</summary>
internal static class LiveDemo
{
    private const double OneDay = 86_400;

    public static Command WithLiveMode(this Command demo, Option<int> seed)
    {
        var live = CommandOptions.Flag(
            "--live", "Plays the study in real time through the live server, and writes nothing. These go with it:");
        (Option<int> port, Option<int> pagePort, Option<double?> duration) =
            (ServeCommand.Port(), ServeCommand.PagePort(), NetworkOptions.Duration());
        Option[] liveOnly = [port, pagePort, duration];
        Array.ForEach([live, .. liveOnly], demo.Add);
        var withFiles = (SynchronousCommandLineAction)demo.Action!;
        return demo.OnRun((parsed, terminal) =>
        {
            if (!parsed.GetValue(live))
            {
                return Array.Find(liveOnly, option => parsed.GetResult(option) is { Implicit: false }) is { } stray
                    ? throw new UsageException($"{stray.Name} goes with --live.")
                    : withFiles.Invoke(parsed);
            }

            var device = new PhantomDevice(
                new CatheterPhantom(PhantomPresets.Faults with { Seed = parsed.GetValue(seed), Duration = OneDay }));
            using var server = new LiveServer(
                device.CreateSetup(), new() { Port = parsed.GetValue(port), PagePort = parsed.GetValue(pagePort) }, terminal);
            using CancellationTokenSource stop = NetworkOptions.StopAfter(parsed.GetValue(duration), terminal);
            using IgtlEndpoint connection = PhantomDevice.Connect(server);
            CancellationToken token = stop.Token;
            Thread playing = IgtlEndpoint.StartThread(() => new Player(connection, terminal.Warn).Play(device.Frames(), token));
            terminal.Say(
                "Open the page in a browser. The patient is simulated; five faults come between 36 and 80 s. Ctrl-C stops.");
            try
            {
                server.Run(token);
            }
            finally
            {
                stop.Cancel();
                playing.Join();
            }

            return ServeCommand.Conclude(server.Engine, terminal);
        }).WithExample("fiducia demo --live --port 0 --page-port 0 --duration 3");
    }
}

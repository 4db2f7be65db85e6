using System.CommandLine;
using Fiducia.Cli.Live;

namespace Fiducia.Cli.Commands;

internal static class ServeCommand
{
    // The default is next to PLUS's 18944.
    public static Option<int> Port() =>
        NetworkOptions.Port("--port", "Where OpenIGTLink clients, such as Slicer, get the results.", 18945);

    public static Option<int> PagePort() => NetworkOptions.Port("--page-port", "Where the page is served.", 18980);

    public static Command Create()
    {
        var setup =
            new Argument<string>("SETUP") { Description = "A live setup: the sources, and the catheters and tools to track." };
        (Option<int> port, Option<int> pagePort) = (Port(), PagePort());
        var record =
            new Option<string?>("--record") { Description = "A new folder for the raw input and the results.", HelpName = "DIR" };
        var network = new NetworkOptions();
        var command = new Command("serve", "Tracks catheters and tools live over OpenIGTLink, with a page.") { setup };
        Array.ForEach([port, pagePort, record, .. network.All], command.Options.Add);
        return command.OnRun((parsed, terminal) =>
        {
            var options = new ServerOptions
            {
                Address = network.Address(parsed),
                AllowRemote = network.AllowRemote(parsed),
                Port = parsed.GetValue(port),
                PagePort = parsed.GetValue(pagePort),
                Record = parsed.GetValue(record),
            };
            var server = new LiveServer(new LiveSetup(parsed.GetRequiredValue(setup)), options, terminal);
            using (server)
            using (CancellationTokenSource stop = network.Stop(parsed, terminal))
            {
                server.Run(stop.Token);
            }

            return Conclude(server.Engine, terminal);
        }).WithExample("fiducia serve examples/live/tools.json --port 0 --page-port 0 --duration 2");
    }

    public static int Conclude(LiveEngine engine, Terminal terminal)
    {
        if (engine.Catheters is { } catheters)
        {
            terminal.Say($"Located {catheters.Samples} samples, with {engine.Board.Events.Count} event(s). "
                + $"{catheters.Order.Late} input(s) came too late.");
        }

        if (engine.Recording?.Failure is { } failure)
        {
            throw new FiduciaException(failure);
        }

        if (engine.Recording is { } recording)
        {
            terminal.Say($"The recording is in {recording.Folder}");
        }

        return ExitCode.Done;
    }
}

using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Fiducia.Catheters;
using Fiducia.Cli.Live;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Live;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Benchmarks.Live;

/// <summary>
/// Times each impedance sample from the device's socket to a client's, with the page polled and another client stalled.
/// </summary>
internal sealed class LiveBenchmark : IBenchmark
{
    private const int PagePauseMs = 30, MemoryReadings = 5;

    private readonly ConcurrentDictionary<IgtlTime, double> sentAt = [];
    private readonly List<double> latencies = [];
    private int sent, pages;

    public string Name => "live";

    public string Description => "Delay and memory of the live server on the mapping study in real time. Argument: seconds (45).";

    public void Run(string[] arguments)
    {
        double seconds = arguments is [var text] ? double.Parse(text, CultureInfo.InvariantCulture) : 45;
        var phantom = new CatheterPhantom(PhantomPresets.Mapping with { Duration = seconds });
        latencies.Capacity = (int)(seconds * phantom.Options.ImpedanceRate) + 1;
        var device = new PhantomDevice(phantom);
        var options = new ServeOptions { Warn = Console.Error.WriteLine };
        PageServer? page = null;
        using var server = new LiveServer(device.CreateSetup(), options, opened => page = new(opened, options, port: 0));
        using var stop = new CancellationTokenSource();
        using var stalled = new TcpClient();
        stalled.Connect(IPAddress.Loopback, server.Clients.Port);
        using IgtlEndpoint client = Listen(server, phantom.Options.Setup.Catheters[^1]);
        Thread[] threads =
        [
            IgtlEndpoint.StartThread(() => server.Run(stop.Token)),
            IgtlEndpoint.StartThread(() => PollPage(page!.Address, stop.Token)),
        ];
        SpinWait.SpinUntil(() => server.Clients.Peers.Count == 2);

        List<string> memory = [];
        TimeSpan busy = Environment.CpuUsage.TotalTime;
        using IgtlEndpoint connection = PhantomDevice.Connect(server);
        using (new Timer(_ => memory.Add(Memory()), null, TimeSpan.FromSeconds(seconds / MemoryReadings - 0.5),
            TimeSpan.FromSeconds(seconds / MemoryReadings)))
        {
            new Player(connection, Console.Error.WriteLine) { Sending = NoteSending }.Play(device.Frames(), stop.Token);
        }

        SpinWait.SpinUntil(() => sentAt.IsEmpty, TimeSpan.FromSeconds(2));
        stop.Cancel();
        Array.ForEach(threads, thread => thread.Join());
        Console.WriteLine(
            $"Samples: {sent} sent, {server.Engine.Catheters!.Samples} located, {latencies.Count} received in time to be fresh.");
        Console.WriteLine($"Page: {pages / seconds:0} states a second. Stalled client: "
            + $"{server.Clients.Peers.Max(peer => peer.SkippedFrames)} frames skipped.");
        Console.WriteLine($"Input to output, ms: median {Ms(50)}, 99th percentile {Ms(99)}, 99.9th {Ms(99.9)}, most {Ms(100)}. "
            + "The period is 10.");
        double worstAt = latencies.IndexOf(latencies.Max()) / phantom.Options.ImpedanceRate;
        Console.WriteLine($"Over the period: {latencies.Count(delay => delay > 0.01)} samples, the worst at {worstAt:0.0} s.");
        Console.WriteLine($"MB at each fifth of the run (process/heap): {string.Join(", ", memory)}");
        Console.WriteLine($"Processor, with the simulator and the clients: "
            + $"{100 * (Environment.CpuUsage.TotalTime - busy).TotalSeconds / seconds:0} % of one core.");
    }

    // The heap as the last collection left it, so that no collection is forced into the timings.
    private static string Memory()
    {
        using var process = Process.GetCurrentProcess();
        GCMemoryInfo heap = GC.GetGCMemoryInfo();
        return $"{process.WorkingSet64 / 1e6:0}/{(heap.HeapSizeBytes - heap.FragmentedBytes) / 1e6:0}";
    }

    private string Ms(double percent) => $"{1000 * Timing.Percentile(latencies, percent):0.00}";

    private void NoteSending(DeviceFrame frame, IgtlTime stamp)
    {
        if (frame.Array?.Device == Channel.ImpedanceName)
        {
            sentAt[stamp] = Wall.Now;
            sent++;
        }
    }

    private IgtlEndpoint Listen(LiveServer server, Catheter last) =>
        IgtlEndpoint.Connect("127.0.0.1", server.Clients.Port, new(Console.Error.WriteLine)
        {
            Received = (_, message) =>
            {
                if (message is PointMessage && message.Device == last.Name && sentAt.TryRemove(message.Time, out double start))
                {
                    latencies.Add(Wall.Now - start);
                }
            },
        });

    private void PollPage(string address, CancellationToken stop)
    {
        using var browser = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        for (; !stop.WaitHandle.WaitOne(PagePauseMs); pages++)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, address + "state");
            browser.Send(request, CancellationToken.None).EnsureSuccessStatusCode().Dispose();
        }
    }
}

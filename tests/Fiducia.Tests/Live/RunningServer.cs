using System.Collections.Concurrent;
using System.Text.Json;
using Fiducia.Cli.Live;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Geometry;
using Fiducia.Live;

namespace Fiducia.Tests.Live;

/// <summary>A live server on free loopback ports, with a client that keeps what it is sent.</summary>
internal sealed class RunningServer : IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Task running;
    private readonly IgtlEndpoint client;
    private readonly HttpClient browser = new(new SocketsHttpHandler { UseProxy = false });

    public RunningServer(LiveSetup setup, ServeOptions options = null)
    {
        options ??= new();
        Server = new LiveServer(setup, options, server => Page = new PageServer(server, options, port: 0));
        running = Task.Factory.StartNew(() => Server.Run(stop.Token), TaskCreationOptions.LongRunning);
        client = IgtlEndpoint.Connect("127.0.0.1", Server.Clients.Port,
            new(_ => { }) { Received = (_, m) => Received.Enqueue(m), MaxWaitingFrames = 9999 });
        Until(() => client.Peers.Count == 1 && Server.Clients.Peers.Count == 1);
    }

    public LiveServer Server { get; }

    public PageServer Page { get; private set; }

    public ConcurrentQueue<IgtlMessage> Received { get; } = [];

    public string Warnings => string.Join('\n', Server.Notices.Standing.Select(notice => notice.Text));

    /// <summary>Unless the keys say otherwise nothing goes stale, so that a busy machine cannot fail a test.</summary>
    public static LiveSetup Setup(TempFolder temp, string keys) =>
        new(temp.Write("live.json", $$"""{"version": 1, {{keys}}{{(keys.Contains("stale_s") ? "" : ", \"stale_s\": 60")}}}"""));

    public static TransformMessage Transform(string device, double x, double y = 0, double z = 100) =>
        new(IgtlMatrix.Of(new Pose(new Vec3(x, y, z), default))) { Device = device };

    public static void Until(Func<bool> condition, Func<string> explain = null)
    {
        for (double end = Wall.Now + 90; !condition(); Thread.Sleep(5))
        {
            Assert.True(Wall.Now < end, $"Timed out. {explain?.Invoke()}");
        }
    }

    public void Send(params IgtlMessage[] messages) => Send([.. messages.SelectMany(message => message.Encode())]);

    public void Send(byte[] bytes) => client.Peers[0].Send(bytes);

    /// <summary>Takes messages until one of the type meets the condition.</summary>
    public T Next<T>(Func<T, bool> condition = null)
        where T : IgtlMessage
    {
        IgtlMessage message = null;
        bool Found()
        {
            while (Received.TryDequeue(out message) && !(message is T typed && condition?.Invoke(typed) != false))
            {
            }

            return message is not null || running.IsFaulted;
        }

        Until(Found, () => Warnings);
        return running.IsFaulted ? throw running.Exception : (T)message;
    }

    public void Warns(string part) => Until(() => Warnings.Contains(part, StringComparison.Ordinal), () => Warnings);

    public HttpResponseMessage Request(string path, HttpMethod method = null, string host = null, string origin = null)
    {
        using var request = new HttpRequestMessage(method ?? HttpMethod.Get, new Uri(new Uri(Page.Address), path));
        request.Headers.Host = host;
        request.Headers.Add("Origin", origin is null ? [] : [origin]);
        return browser.Send(request);
    }

    public JsonElement State() => JsonDocument.Parse(Request("state").Content.ReadAsStream()).RootElement;

    public void Dispose()
    {
        if (!stop.IsCancellationRequested)
        {
            stop.Cancel();
            using (browser)
            using (client)
            using (Server)
            {
                running.GetAwaiter().GetResult();
            }
        }
    }
}

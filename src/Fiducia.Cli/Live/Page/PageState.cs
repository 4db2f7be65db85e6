using Fiducia.Cli.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Geometry;
using Fiducia.Live;

namespace Fiducia.Cli.Live;

/// <summary>What the page is told. Only the page that this server delivers reads it, so its form may change.</summary>
internal static class PageState
{
    private const int EventsShown = 50, Decimals = 4;

    private static readonly PlainJson Json = new();

    // Tells the page when a new server has taken over the port.
    private static readonly string Instance = Guid.NewGuid().ToString();

    /// <summary>What never changes.</summary>
    public static byte[] Scene(LiveServer server) => Serialize(new
    {
        instance = Instance,
        staleSeconds = server.Engine.Board.StaleSeconds,
        frame = server.Engine.Setup.Reference is null ? "tracker" : server.Engine.Setup.Study is null ? "reference" : "patient",
        sweeps = server.Engine.Catheters is not null,
        lines = (server.Engine.Setup.Study?.Catheters ?? []).SelectMany(CatheterOutline.Strands),
    });

    public static byte[] Now(LiveServer server)
    {
        LiveEngine engine = server.Engine;
        return Serialize(new
        {
            instance = Instance,
            time = engine.Devices.Channels.Max(channel => channel.Latest?.When.Time),
            heartShift = Rounded(engine.Catheters?.Chamber.Shift),
            items = engine.Board.Items.Select(Describe),
            inputs = engine.Devices.Channels.Select(channel => Describe(channel, channel.Latest, engine)),
            events = engine.Board.Events.TakeLast(EventsShown),
            heart = engine.Heart?.Read() is var (rate, provisional, trace)
                ? new
                {
                    rate,
                    provisional = new { rate = provisional?.SmoothedRate, status = provisional?.Status },
                    trace = trace.Select(value => double.IsFinite(value) ? (double?)value : null),
                }
                : null,
            sources = server.Sources.Select(source => new { source.Address, connected = source.Peers.Count > 0 })
                .Concat(server.Trackers.Select(tracker => new { tracker.Address, connected = tracker.IsTracking })),
            clients = server.Clients.Peers.Count,
            recording = engine.Recording is { } folder ? folder.Failure is null ? "recording" : "recording stopped" : null,
            capture = engine.Capture?.Outcome,
            notices = server.Notices.Standing.Select(notice => new { notice.Text, age = Wall.Now - notice.At }),
        });
    }

    private static byte[] Serialize(object value) => Json.ToBytes(value).ToArray();

    private static object Describe(Shown item) => new
    {
        item.Name,
        item.Kind,
        item.Status,
        axis = item.Freedom >= Freedom.Axis ? Rounded(item.Pose?.Rotation.AxisZ) : null,
        markers = item.Markers.Select(marker => new
        {
            marker.Name,
            marker.Status,
            position = Rounded(marker.Position),
            covariance = marker.Position is null ? null : (Mat3?)marker.Covariance,
        }),
    };

    private static object Describe(Channel channel, Input? latest, LiveEngine engine)
    {
        bool fresh = latest?.When.Age <= engine.Board.StaleSeconds;
        return new
        {
            name = engine.Devices.DeviceOf(channel),
            status = latest is null ? Shown.Waiting : !fresh ? Shown.Stale
                : channel.Kind == ChannelKind.Pose && latest.Pose is null ? "lost" : "ok",
            position = fresh ? Rounded(latest?.Pose?.Position) : null,
        };
    }

    private static double[]? Rounded(Vec3? vector) => vector?.ToArray().Select(value => Math.Round(value, Decimals)).ToArray();
}

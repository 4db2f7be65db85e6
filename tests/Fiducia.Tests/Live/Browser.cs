using System.Net.WebSockets;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Fiducia.Tests.Live;

/// <summary>A headless Chromium with one page, driven over its DevTools socket on loopback. Skips the test without one.</summary>
internal sealed partial class Browser : IDisposable
{
    private readonly TempFolder profile;
    private readonly Child chromium;
    private readonly ClientWebSocket socket = new();
    private readonly string session;
    private int lastId;

    public Browser(string address)
    {
        string program = Child.Find("chromium", "google-chrome");
        Assert.SkipWhen(program is null, "Install chromium.");
        profile = new TempFolder();
        chromium = new Child(
            program, "--headless", "--no-sandbox", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--window-size=1000,600", "--remote-debugging-port=0",
            $"--user-data-dir={profile.Root}", "about:blank");
        try
        {
            chromium.Prints("DevTools listening");
            socket.Options.Proxy = null;
            socket.ConnectAsync(new Uri(SocketAddress().Match(chromium.Text).Value), default).Wait();
            string targetId = Call("Target.createTarget", new { url = address }).GetProperty("targetId").GetString();
            session = Call("Target.attachToTarget", new { targetId, flatten = true }).GetProperty("sessionId").GetString();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The value of a script as text; empty when it has none or throws.</summary>
    public string Evaluate(string expression) =>
        Call("Runtime.evaluate", new { expression }) is { ValueKind: JsonValueKind.Object } reply
        && reply.GetProperty("result").TryGetProperty("value", out JsonElement value) ? value.ToString() : "";

    public string TextOf(string id) => Evaluate($"document.getElementById('{id}').innerText");

    public void Shows(string id, string part) =>
        RunningServer.Until(() => TextOf(id).Contains(part, StringComparison.Ordinal), () => TextOf(id));

    public void Click(string id) => Evaluate($"document.getElementById('{id}').click()");

    public void Dispose()
    {
        socket.Dispose();
        chromium.Dispose();
        profile.Dispose();
    }

    [GeneratedRegex(@"ws://127\.0\.0\.1:\S+")]
    private static partial Regex SocketAddress();

    private JsonElement Call(string method, object parameters)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(90));
        var call = new Dictionary<string, object>
        {
            ["id"] = ++lastId,
            ["method"] = method,
            ["params"] = parameters,
            ["sessionId"] = session ?? ""
        };
        socket.SendAsync(JsonSerializer.SerializeToUtf8Bytes(call), WebSocketMessageType.Text, true, patience.Token).Wait();
        var buffer = new byte[1 << 16];
        while (true)
        {
            using var message = WebSocketStream.CreateReadableMessageStream(socket);
            int length =
                message.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, patience.Token).AsTask().Result;
            var reply = JsonElement.Parse(buffer.AsSpan(0, length));
            if (reply.TryGetProperty("id", out JsonElement id) && id.GetInt32() == lastId)
            {
                return reply.TryGetProperty("result", out JsonElement result) ? result : default;
            }
        }
    }
}

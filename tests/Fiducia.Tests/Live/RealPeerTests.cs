using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Geometry;
using static Fiducia.Tests.Live.RunningServer;

namespace Fiducia.Tests.Live;

public class RealPeerTests
{
    private const string Headers = "/usr/include/openigtlink";

    [Fact]
    public void A_tracker_and_a_viewer_on_the_reference_library_exchange_poses_with_us()
    {
        Assert.SkipUnless(Directory.Exists(Headers) && Child.Find("g++") is not null, "Install g++ and libopenigtlink-dev.");
        using var temp = new TempFolder();
        string source = Repository.PathOf("tests", "Fiducia.Tests", "Live", "peer.cpp");
        using (var compiler = new Child("g++", "-w", "-pthread", $"-I{Headers}", source, "-lOpenIGTLink", "-o", temp["peer"]))
        {
            Assert.True(compiler.ExitCode == 0, compiler.Text);
        }

        using var tracker = new Child(temp["peer"]);
        Until(() => tracker.Text != "");
        using var live = new RunningServer(Setup(temp, $$"""
            "sources": [{"connect": "127.0.0.1:{{tracker.Text.Split('\n')[0]}}", "tdata": true}],
            "tools": [{"sensor": "A", "tip_mm": [5, 0, 0]}, {"sensor": "B"}, {"sensor": "C"}]
            """));
        using (var viewer = new Child(temp["peer"], $"{live.Server.Clients.Port}"))
        {
            viewer.Prints(
                "TRANSFORM AToTracker 10 25 30 x 0 1 0", "TRANSFORM BToTracker 40 50 60 x 0 1 0",
                "TRANSFORM CToTracker 70 20 30 x 0 1 0",
                "STATUS AToTracker 1 ok", "RTS_TDATA", "TDATA BToTracker 40 50 60 x 0 1 0");
        }

        live.Dispose();
        tracker.Prints("STT_TDATA 0", "STP_TDATA");

        var points = new PointMessage([new("abl.1", "inferred", 0, new Vec3(1, 2, 3), 1)]);
        using var server = IgtlEndpoint.Listen(IPAddress.Loopback, 0, new(_ => { }) { Connected = peer => peer.Send(points) });
        using var second = new Child(temp["peer"], $"{server.Port}");
        second.Prints("POINT abl.1 inferred 1 2 3");
    }
}

/// <summary>A process that a test starts, and ends when it is done with it.</summary>
internal sealed class Child : IDisposable
{
    private readonly Process process;
    private readonly ConcurrentQueue<string> lines = [];

    public Child(string program, params string[] arguments)
    {
        process = Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true });
        process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public string Text => string.Join('\n', lines);

    /// <summary>Waits for the end.</summary>
    public int ExitCode
    {
        get
        {
            process.WaitForExit();
            return process.ExitCode;
        }
    }

    public static string Find(params string[] programs) => Environment.GetEnvironmentVariable("PATH").Split(Path.PathSeparator)
        .SelectMany(folder => programs.Select(program => Path.Combine(folder, program))).FirstOrDefault(File.Exists);

    public void Prints(params string[] parts) => Until(() => Text is var text && parts.All(text.Contains), () => Text);

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit(TimeSpan.FromSeconds(30));
        process.Dispose();
    }
}

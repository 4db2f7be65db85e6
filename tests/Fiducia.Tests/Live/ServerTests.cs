using System.Net;
using System.Net.Sockets;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;
using Fiducia.Live;
using Fiducia.Numerics;
using static Fiducia.Tests.Live.RunningServer;

namespace Fiducia.Tests.Live;

public sealed class ServerTests : IDisposable
{
    private const string Stylus = """ "tools": [{"sensor": "Stylus", "tip_mm": [0, 0, 50]}] """;

    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_tip_is_published_in_the_reference_s_frame_with_the_input_s_stamp()
    {
        using var live = new RunningServer(
            Setup(temp, Stylus + """, "reference": {"sensor": "ref"}, "devices": {"ref": "HeadToEm"}"""));
        IgtlTime stamp = IgtlTime.Now;
        live.Send(Transform("StylusToTracker", 10) with { Time = stamp }, new PositionMessage(new Vec3(1, 2, 3), (default, 1))
        {
            Device = "HeadToEm",
            Time = stamp,
            HeaderVersion = 2,
        });

        var result = live.Next<TransformMessage>();

        Assert.Equal(("StylusToReference", stamp), (result.Device, result.Time));
        Near.Equal(new Vec3(9, -2, 147), result.Matrix.Position, 1e-4);
    }

    [Fact]
    public void TDATA_starts_and_stops_on_request()
    {
        using var live = new RunningServer(Setup(temp, Stylus));
        live.Send(new StartTrackingMessage(0), Transform("Stylus", 1));
        Assert.False(live.Next<TrackingReplyMessage>().Failed);
        Assert.Equal(
            "StylusToTracker", Assert.Single(live.Next<TrackingDataMessage>(frame => frame.Elements.Count > 0).Elements).Name);

        live.Send(new QueryMessage(QueryMessage.StopTracking), Transform("Stylus", 2));
        Until(() => live.Server.Engine.Board[0].Pose?.Position.X == 2);
        live.Send(new QueryMessage(QueryMessage.GetCapability), new QueryMessage(QueryMessage.GetTracking));

        Assert.IsType<CapabilityMessage>(live.Next<IgtlMessage>(m =>
            m is CapabilityMessage or TrackingDataMessage or TransformMessage));
        Assert.Equal(2, live.Next<TrackingDataMessage>().Elements[0].Matrix.Position.X);
    }

    [Fact]
    public void A_pose_that_is_not_renewed_is_withdrawn_from_clients_and_the_page()
    {
        using var live = new RunningServer(Setup(temp, Stylus + """, "stale_s": 0.3"""));
        Until(() =>
        {
            live.Send(Transform("Stylus", 1));
            return live.Received.Any(message => message is TransformMessage);
        });

        live.Next<StatusMessage>(status => status is { Code: IgtlStatus.TimedOut, Name: "stale" });
        Until(() => live.State().GetProperty("items")[0].GetProperty("status").GetString() == "stale");
        Assert.DoesNotContain("position", live.State().GetRawText());
    }

    [Fact]
    public void What_PLUS_sends_for_an_unseen_tool_and_what_is_no_pose_count_as_lost()
    {
        using var live = new RunningServer(Setup(temp, Stylus));
        TransformMessage good = Transform("Stylus", 1);
        IgtlMessage[] unseen =
        [
            good with { HeaderVersion = 2, Metadata = [new("TransformStatus", "MISSING")] },
            Transform("Stylus", 0, 0, 0),
            good with { Matrix = good.Matrix with { X = new Vec3(2, 0, 0) } },
            new PositionMessage(new Vec3(1, 2, 3), null) { Device = "Stylus" },
        ];
        foreach (IgtlMessage message in unseen)
        {
            live.Send(good);
            live.Next<TransformMessage>();
            live.Send(message);
            Assert.Equal("lost", live.Next<StatusMessage>(status => status.Code == IgtlStatus.NotPresent).Name);
        }

        live.Warns("not a rigid pose");
        live.Warns("has 3 degrees of freedom");
    }

    [Fact]
    public void Long_and_missing_names_and_a_device_s_complaint_are_reported()
    {
        using var live = new RunningServer(
            Setup(temp, """ "tools": [{"sensor": "StylusSensorToEmTracker"}, {"sensor": "Probe"}] """));
        live.Send(Transform("StylusSensorToEmTracker", 1), Transform("Porbe", 1),
            new StatusMessage((IgtlStatus)18, "Coil", "is broken"));
        Assert.Equal("StylusSensorToEmTrac", live.Next<TransformMessage>().Device);
        live.Warns("longer than OpenIGTLink's 20 characters");
        live.Warns("status 18: Coil is broken");
        live.Warns("device name(s) 'Probe'. These arrive and are not used: 'Porbe'");
    }

    [Fact]
    public void It_connects_again_to_a_source_that_hangs_up()
    {
        using var source = IgtlEndpoint.Listen(IPAddress.Loopback, 0, new(_ => { }));
        using var live = new RunningServer(Setup(temp, Stylus + $$""", "sources": [{"connect": "127.0.0.1:{{source.Port}}"}]"""));
        IgtlPeer last = null;
        for (int round = 1; round <= 2; round++)
        {
            Until(() => source.Peers is [var peer] && peer != last);

            // The device's clock starts again each time.
            (last = source.Peers[0]).Send(Transform("Stylus", round) with { Time = new IgtlTime(0).Plus(1) });
            Assert.Equal(round, live.Next<TransformMessage>().Matrix.Position.X);
            last.Dispose();
        }

        live.Warns("has ended");
    }

    [Fact]
    public void Stalled_silent_and_malformed_peers_do_not_hold_up_the_others()
    {
        using var live = new RunningServer(Setup(temp, Stylus));
        using TcpClient stalled = new() { ReceiveBufferSize = 1024 }, silent = new(), malformed = new();
        Array.ForEach([stalled, silent, malformed], peer => peer.Connect(IPAddress.Loopback, live.Server.Clients.Port));
        silent.Client.Send(Transform("Stylus", 0).Encode()[..70]);
        malformed.Client.Send(new byte[100]);
        live.Warns("not an OpenIGTLink header");

        for (int i = 1; live.Server.Clients.Peers.Count(peer => peer.SkippedFrames > 100) < 2; i++)
        {
            live.Send(Transform("Stylus", i % 1000));
            SpinWait.SpinUntil(() => live.Received.Any(message => message is TransformMessage), 1000);
            Assert.Equal(i % 1000, live.Next<TransformMessage>().Matrix.Position.X);
        }

        Assert.All(live.Server.Clients.Peers, peer => Assert.InRange(peer.WaitingFrames, 0, 65));
        live.Warns("is not reading");
    }

    [Fact]
    public void The_page_refuses_another_host_or_origin()
    {
        using var live = new RunningServer(Setup(temp, Stylus));
        string own = live.Page.Address.TrimEnd('/');
        Assert.Equal(HttpStatusCode.OK, live.Request("/", origin: own).StatusCode);
        Assert.Equal(HttpStatusCode.OK, live.Request("state", host: "localhost:1234").StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, live.Request("state", host: "other.invalid").StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden, live.Request("capture", HttpMethod.Post, origin: "http://other.invalid").StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, live.Request("state", origin: "null").StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, live.Request("capture").StatusCode);
    }

    [Fact]
    public void Remote_use_needs_the_flag_and_then_the_token()
    {
        Assert.Contains("--allow-remote",
            Assert.Throws<UsageException>(() => new ServeOptions { Address = IPAddress.Any }.PermittedAddress()).Message);
        using var live = new RunningServer(Setup(temp, Stylus), new() { AllowRemote = true });
        Assert.Equal(HttpStatusCode.Forbidden, live.Request("state").StatusCode);
        Assert.Equal(HttpStatusCode.Forbidden, live.Request("state?token=0").StatusCode);
        Assert.Equal(
            HttpStatusCode.OK, live.Request("state" + new Uri(live.Page.Address).Query, host: "lab.invalid").StatusCode);
    }

    [Fact]
    public void Static_groups_give_tool_pivot_the_tip_and_a_group_that_moved_is_refused()
    {
        var (random, tip) = (new SeededRandom(1), new Vec3(5, -3, 120));
        string keys = """ "capture": {"sensor": "Stylus", "truth": "Optical", "samples": 4} """;
        using (var live = new RunningServer(Setup(temp, keys), new() { Record = temp["run"] }))
        {
            IgtlTime stamp = IgtlTime.Now;
            for (int group = 0; group <= 12; group++)
            {
                Rotation turn = Rotation.FromRotationVector(random.GaussianVector(0.4));
                live.Send(new StringMessage("capture"));
                for (int i = 0; i < 4; i++)
                {
                    var matrix = IgtlMatrix.Of(
                        new Pose(new Vec3(0, 0, -200) - turn * tip + random.GaussianVector(group == 0 ? 5 : 0.05), turn));
                    TrackedElement element = new("Stylus", TrackedKind.SixDegrees, matrix);
                    live.Send(new TrackingDataMessage(
                        [element, element with { Name = "Optical" }])
                    { Time = stamp = stamp.Plus(0.02) });
                }

                string expected = group == 0 ? "Not saved" : $"Group {group} saved";
                Until(() => live.Server.Engine.Capture.Outcome.StartsWith(expected, StringComparison.Ordinal),
                    () => live.Warnings);
                stamp = IgtlTime.Now.Ticks > stamp.Ticks ? IgtlTime.Now : stamp;
            }
        }

        CommandRun.Of("tool", "pivot", temp["run/static.csv"], "-o", temp["pivot"], "--no-report").Succeeds();
        Near.Equal(tip, Vec3.From(
            [.. temp.Json("pivot/summary.json").GetProperty("tip_mm").EnumerateArray().Select(v => v.GetDouble())]), 0.2);
        Assert.All(PoseFile.Stream(temp["run/static.csv"]), pair => Assert.Equal(pair.Pose, pair.Reference));
        Assert.Equal(13 * 4 * 2, temp.Rows("run/poses.csv").Count);
    }

    [Theory]
    [InlineData(""" "sources": [] """, "nothing to do")]
    [InlineData(""" "tools": [{}] """, "either 'file' or 'sensor'")]
    [InlineData(""" "tool": [] """, "tools")]
    [InlineData(Stylus + """, "sources": [{"connect": "nowhere"}]""", "a host and a port")]
    [InlineData(Stylus + """, "devices": {"Probe": "P"}""", "'devices' renames")]
    [InlineData(""" "tools": [{"sensor": "TheSameTwentyLetters1"}, {"sensor": "TheSameTwentyLetters2"}] """, "one device name")]
    public void A_wrong_setup_is_refused_with_the_cause(string keys, string cause) =>
        CommandRun.Of("serve", temp.Write("live.json", $$"""{"version": 1, {{keys}}}"""),
            "--port", "0", "--page-port", "0", "--duration", "0.1").Fails(1, cause);

    [Fact]
    public void A_port_in_use_and_a_folder_in_use_are_refused()
    {
        using var live = new RunningServer(Setup(temp, Stylus));
        string[] serve = ["serve", temp["live.json"], "--duration", "0.1"];
        CommandRun.Of([.. serve, "--port", $"{live.Server.Clients.Port}", "--page-port", "0"]).Fails(1, "Choose another port");
        CommandRun.Of([.. serve, "--port", "0", "--page-port", $"{new Uri(live.Page.Address).Port}"])
            .Fails(1, "--page-port");
        CommandRun.Of([.. serve, "--port", "0", "--page-port", "0", "--record", temp.Root]).Fails(1, "is not empty");
    }
}

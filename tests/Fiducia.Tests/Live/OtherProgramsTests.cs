using System.Collections.Concurrent;
using System.Net;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Geometry;
using Fiducia.Live;
using static Fiducia.Tests.Live.RunningServer;

namespace Fiducia.Tests.Live;

/// <summary>What Slicer, PlusServer and simple senders need of us.</summary>
public class OtherProgramsTests
{
    [Fact]
    public void QTDATA_without_a_CRC_moves_a_tool()
    {
        using var temp = new TempFolder();
        using var live = new RunningServer(Setup(temp, """ "tools": [{"sensor": "A", "tip_mm": [5, 0, 0]}] """));
        IgtlWriter body = new IgtlWriter().Text("A", 20).Bytes(2, 0).Vector(new(10, 20, 30))
            .Vector(new(0, 0, Math.Sqrt(0.5))).Float32(Math.Sqrt(0.5));

        live.Send(new IgtlWriter().UInt16(1).Text("QTDATA", 12).Text("Tracker", 20).UInt64(0).UInt64(50).UInt64(0)
            .Bytes(body.Written).Written.ToArray());

        Near.Equal(new Vec3(10, 25, 30), live.Next<TransformMessage>().Matrix.Position, 1e-4);
    }

    [Fact]
    public void A_source_that_answers_hears_header_version_2_and_devices_in_other_frames_are_doubted()
    {
        using var temp = new TempFolder();
        ConcurrentQueue<IgtlMessage> heard = [];
        using var source = IgtlEndpoint.Listen(IPAddress.Loopback, 0, new(_ => { }) { Received = (_, message) => heard.Enqueue(message) });
        using var live = new RunningServer(Setup(temp, $$"""
            "sources": [{"connect": "127.0.0.1:{{source.Port}}"}], "tools": [{"sensor": "A"}], "reference": {"sensor": "B"},
            "devices": {"A": "StylusToReference", "B": "ReferenceToTracker"}
            """));

        Until(() => heard.Count >= 2);

        Assert.Equal([1, 2], heard.Select(message => message.HeaderVersion));
        Assert.Contains("are in different frames", live.Warnings);
    }

    [Fact]
    public void Doubtful_points_get_Slicers_other_colour_and_a_lost_catheter_is_one_invisible_point()
    {
        var catheter = new Shown("abl", ShownKind.Catheter, [new("1", "inferred", Vec3.UnitX), new("2", "ok", Vec3.UnitY), new("3", "lost")]);

        Assert.Equal([("1", "Unselected", "inferred"), ("2", "ok", "ok")],
            Publisher.PointsOf(catheter).Points.Select(point => (point.Name, point.Group, point.Owner)));
        IgtlPoint none = Assert.Single(Publisher.PointsOf(catheter.Withdrawn()).Points);
        Assert.Equal(("", 0u, "stale"), (none.Name, none.Rgba & 0xFF, none.Owner));
    }
}

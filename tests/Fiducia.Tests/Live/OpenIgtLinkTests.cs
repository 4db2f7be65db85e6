using System.Buffers.Binary;
using System.IO.Hashing;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Live;

public class OpenIgtLinkTests
{
    private static readonly Pose SomePose = new(new Vec3(1, 2, 3), Rotation.FromRotationVector(new Vec3(0.3, -0.2, 1)));

    private static readonly IgtlMessage[] OneOfEach =
    [
        new TransformMessage(IgtlMatrix.Of(SomePose)),
        new PositionMessage(new Vec3(1, 2, 3), (new Vec3(0, 0.6, 0), 0.8)),
        new TrackingDataMessage(
            [new("a", TrackedKind.FiveDegrees, IgtlMatrix.Of(SomePose)), new("b", TrackedKind.Tracker, default)]),
        new StartTrackingMessage(50, "Camera"),
        new TrackingReplyMessage(Failed: true),
        new QueryMessage(QueryMessage.StopTracking),
        new PointMessage([new("tip", "ok", 0xFF0000FF, new Vec3(4, 5, 6), 2)]),
        new ArrayMessage([2, 2], [1, double.NaN, 3, 4]),
        new SensorMessage([1.5, 2.5]),
        new StatusMessage(IgtlStatus.NotReady, "learning", "Not yet."),
        new StringMessage("text"),
        new CapabilityMessage(["TDATA", "GET_CAPABIL"]),
    ];

    [Theory]
    [InlineData("capability")]
    [InlineData("point")]
    [InlineData("position")]
    [InlineData("positionFormat2")]
    [InlineData("sensor")]
    [InlineData("status")]
    [InlineData("string")]
    [InlineData("tdata")]
    [InlineData("tdataFormat2")]
    [InlineData("transform")]
    [InlineData("transformFormat2")]
    public void The_reference_library_s_messages_decode_and_encode_to_the_same_bytes(string name)
    {
        byte[] bytes = File.ReadAllBytes(Repository.Data("openigtlink", name + ".bin"));
        IgtlMessage message = Assert.Single(ReadAll(bytes));
        Assert.Equal("DeviceName", message.Device);
        Assert.Equal(bytes, message.Encode());
    }

    [Fact]
    public void The_reference_messages_hold_their_stated_values()
    {
        static T Read<T>(string name) =>
            Assert.IsType<T>(ReadAll(File.ReadAllBytes(Repository.Data("openigtlink", name + ".bin")))[0]);
        var transform = Read<TransformMessage>("transformFormat2");
        Near.Equal(new Vec3(46.0531, 19.4709, 46.0531), transform.Matrix.Position, 1e-4);
        Assert.Equal("25", transform.MetadataValue("Second patient age"));
        Near.Equal(transform.Matrix.Position, Read<PositionMessage>("position").Position);
        Assert.Equal(1.0 / 3, Read<PositionMessage>("position").Quaternion.Value.W, 1e-6);
        Assert.Equal(
            ["Tracker0", "Tracker1", "Tracker2"], Read<TrackingDataMessage>("tdata").Elements.Select(element => element.Name));
        Assert.Equal(new IgtlPoint("POINT_DESCRIPTION_0", "Landmark", 0xFF0000FF, new Vec3(10, 15, 20), 5, "IMAGE_0"),
            Read<PointMessage>("point").Points[0]);
        Assert.Equal("Actuator A is disabled.", Read<StatusMessage>("status").Text);
        Assert.Equal(123456.78, Read<SensorMessage>("sensor").Values[0]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Every_type_survives_a_round_trip(int version)
    {
        byte[] bytes = Stream(version);
        Assert.Equal(bytes, ReadAll(bytes).SelectMany(message => message.Encode()));
    }

    [Fact]
    public void Unknown_and_damaged_messages_are_skipped_and_the_next_is_read()
    {
        byte[] good = OneOfEach[0].Encode(), damaged = [.. good],
            image = [.. new QueryMessage("IMAGE").Encode(), .. new byte[3_000_000]];
        damaged[^1] ^= 1;
        BinaryPrimitives.WriteUInt64BigEndian(image.AsSpan(42), 3_000_000);
        List<string> complaints = [];
        var reader = new IgtlReader(new MemoryStream([.. image, .. damaged, .. good, .. good[..70]]), complaints.Add);

        Near.Equal(SomePose, Assert.IsType<TransformMessage>(reader.Read()).Matrix.ToPose().Value, 1e-6, 1e-6);
        Assert.Null(reader.Read());
        Assert.Contains("CRC", Assert.Single(complaints));
    }

    [Fact]
    public void Text_that_is_no_header_ends_the_stream_with_the_reason() =>
        Assert.Contains("not an OpenIGTLink header",
            Assert.Throws<FiduciaException>(() => ReadAll([.. Enumerable.Repeat((byte)'a', 99)])).Message);

    [Fact]
    public void Only_a_rigid_matrix_is_a_pose()
    {
        IgtlMatrix rigid = IgtlMatrix.Of(SomePose);
        Assert.Null((rigid with { X = 2 * rigid.X }).ToPose());
        Assert.Null((rigid with { Z = -rigid.Z }).ToPose());
        Assert.Null((rigid with { Position = new Vec3(double.NaN, 0, 0) }).ToPose());
        Assert.Null(new PositionMessage(default, (default, 0)).ToPose());
    }

    [Fact]
    public void Names_are_cut_between_characters_and_times_keep_their_microseconds()
    {
        Assert.Equal("1234567890123456789", IgtlMessage.Shorten("1234567890123456789ü"));
        Assert.Equal("StylusSensorToEmTrac", IgtlMessage.Shorten("StylusSensorToEmTracker"));
        IgtlTime late = new IgtlTime(0).Plus(4e9);
        Assert.Equal(-1e-6, late.Plus(-1e-6).SecondsSince(late), 1e-9);
    }

    [Fact]
    public void Mutated_streams_are_read_or_refused() => Fuzz.Run(Stream(2), bytes => ReadAll(bytes, _ => { }));

    [Fact]
    public void Mutated_bodies_under_a_right_CRC_are_read_or_refused()
    {
        var random = new SeededRandom(1);
        int skipped = 0, read = 0;
        for (int round = 0; round < 3000; round++)
        {
            byte[] valid = (OneOfEach[round % OneOfEach.Length] with { HeaderVersion = 1 + random.Index(2) }).Encode();
            byte[] body = Fuzz.Mutate(valid[IgtlMessage.HeaderSize..], random);
            var sizes = new IgtlWriter().UInt64((ulong)body.Length).UInt64(Crc64.HashToUInt64(body));
            read += ReadAll([.. valid[..42], .. sizes.Written, .. body], _ => skipped++).Count;
        }

        Assert.Equal(3000, read + skipped);
        Assert.InRange(skipped, 300, 2700);
    }

    private static byte[] Stream(int version) => [.. OneOfEach.SelectMany(message =>
        (message with { Device = "Device", Time = new(7), HeaderVersion = version, Metadata = [new("key", "value")] }).Encode())];

    private static List<IgtlMessage> ReadAll(byte[] bytes, Action<string> complain = null)
    {
        var reader = new IgtlReader(new MemoryStream(bytes), complain ?? Assert.Fail);
        List<IgtlMessage> messages = [];
        while (reader.Read() is { } message)
        {
            messages.Add(message);
        }

        return messages;
    }
}

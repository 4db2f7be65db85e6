using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Geometry;
using Fiducia.Tests.RealReaders;
using static Fiducia.Tests.Live.RunningServer;

namespace Fiducia.Tests.Live;

/// <summary>What pyigtl needs of us. It has no NDARRAY, and sends arrays as images.</summary>
public partial class PyigtlTests
{
    private const byte Int16 = 4, Float32 = 10, Float64 = 11, Big = 1, Little = 2;

    [Fact]
    public void The_example_sends_the_study_and_prints_the_tip_where_it_truly_is()
    {
        Programs.Need("python3-scipy", "/usr/lib/python3/dist-packages/scipy");
        using var temp = new TempFolder();
        string study = Repository.PathOf("examples", "catheter");
        using var live = new RunningServer(Setup(temp, $$"""
            "sources": [{"listen": 0}], "study": {{JsonSerializer.Serialize(Path.Combine(study, "study.json"))}}
            """));

        string said = Programs.Run(
            "env", $"PYTHONPATH={Repository.PathOf("tests", "Fiducia.Tests", "Live", "stand_in")}", Programs.Python, "-B",
            Repository.PathOf("examples", "live", "send_pyigtl.py"), "--duration", "5",
            "--source-port", $"{live.Server.Sources[0].Port}", "--result-port", $"{live.Server.Clients.Port}");

        Until(() => live.Server.Engine.Catheters.Samples == 51, () => live.Warnings);
        Assert.NotEmpty(Tip().Matches(said));
        GroupCollection last = Tip().Matches(said)[^1].Groups;
        var truth = temp.Rows(Path.Combine(study, "truth.csv.gz"))
            .Single(row => row["electrode"] == "abl.1" && Number(row["time_s"]) == Number(last[1].Value));
        Near.Equal(new Vec3(Number(truth["x_mm"]), Number(truth["y_mm"]), Number(truth["z_mm"])),
            new Vec3(Number(last[2].Value), Number(last[3].Value), Number(last[4].Value)), 2);
    }

    [Theory]
    [InlineData(Int16, Little, "0100 0200 0300 0400 0500 FAFF")]
    [InlineData(Int16, Big, "0001 0002 0003 0004 0005 FFFA")]
    [InlineData(Float32, Little, "0000803F 00000040 00004040 00008040 0000A040 0000C0C0")]
    public void An_image_is_an_array_whichever_of_its_sizes_is_1(byte scalar, byte order, string voxels)
    {
        foreach (int[] sizes in new int[][] { [1, 3, 2], [3, 2, 1] })
        {
            byte[] image = Image("Impedance", scalar, order, sizes, sizes, Convert.FromHexString(voxels.Replace(" ", "")));
            var array = Assert.IsType<ArrayMessage>(Read(image, Assert.Fail));
            Assert.Equal([2, 3], array.Sizes);
            Assert.Equal([1, 2, 3, 4, 5, -6], array.Values);
        }
    }

    [Fact]
    public void A_picture_passes_in_silence_and_a_part_of_an_array_does_not()
    {
        List<string> complaints = [];
        Assert.Null(Read(Image("Ultrasound", Float64, Little, [1, 3, 2], [1, 3, 2], new byte[48]), Assert.Fail));
        Assert.Null(Read(Image("Impedance", Float64, Little, [1, 3, 2], [1, 3, 1], new byte[24]), complaints.Add));
        Assert.Null(Read(Image("Impedance", Float64, Little, [1, 3, 2], [1, 3, 2], new byte[47]), complaints.Add));
        Assert.Collection(
            complaints, first => Assert.Contains("a part of an image", first), second => Assert.Contains("shorter", second));
    }

    [Fact]
    public void Mutated_images_are_read_or_refused() =>
        Fuzz.Run(Image("Impedance", Float64, Little, [1, 3, 2], [1, 3, 2], new byte[48]), bytes => Read(bytes, _ => { }));

    [Fact]
    public void Its_own_layout_of_POSITION_is_never_taken_for_a_pose()
    {
        using var temp = new TempFolder();
        using var live = new RunningServer(Setup(temp, """ "tools": [{"sensor": "A"}] """));

        live.Send(Message("POSITION", "A", new IgtlWriter().Text("A", 64).Text("", 32).UInt32(0xFFFF00FF).Vector(new(10, 20, 30))
            .Float32(1).Vector(Vec3.Zero).Float32(0).Text("", 20)));

        live.Warns("is not a rigid pose");
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IgtlMessage Read(byte[] bytes, Action<string> complain) =>
        new IgtlReader(new MemoryStream(bytes), complain) { SendsArrays = device => device == "Impedance" }.Read();

    private static byte[] Image(string device, byte scalar, byte order, int[] sizes, int[] sent, byte[] voxels)
    {
        IgtlWriter body = new IgtlWriter().UInt16(1).Bytes(1, scalar, order, 2);
        Array.ForEach(sizes, size => body.UInt16(size));
        body.Bytes(new byte[48 + 6]);
        Array.ForEach(sent, size => body.UInt16(size));
        return Message("IMAGE", device, body.Bytes(voxels));
    }

    private static byte[] Message(string type, string device, IgtlWriter body) => new IgtlWriter().UInt16(1).Text(type, 12)
        .Text(device, 20).UInt64(0).UInt64((ulong)body.Written.Length).UInt64(0).Bytes(body.Written).Written.ToArray();

    [GeneratedRegex(@"(\S+) s: abl\.1 at (\S+) (\S+) (\S+) mm")]
    private static partial Regex Tip();
}

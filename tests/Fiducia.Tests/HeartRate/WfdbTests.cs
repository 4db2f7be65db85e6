using System.Runtime.InteropServices;
using Fiducia.Formats.Wfdb;

namespace Fiducia.Tests.HeartRate;

public sealed class WfdbTests : IDisposable
{
    private const double Missing = double.NaN;

    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData(8, "01FD", new[] { 1, -2.0 })]
    [InlineData(16, "0100FEFF0080", new[] { 1, -2, Missing })]
    [InlineData(24, "010000FEFFFF000080", new[] { 1, -2, Missing })]
    [InlineData(32, "01000000FEFFFFFF00000080", new[] { 1, -2, Missing })]
    [InlineData(61, "0001FFFE8000", new[] { 1, -2, Missing })]
    [InlineData(80, "817E00", new[] { 1, -2, Missing })]
    [InlineData(160, "0180FE7F0000", new[] { 1, -2, Missing })]
    [InlineData(212, "01F0FE0008", new[] { 1, -2, Missing })]
    [InlineData(310, "0200FC870600", new[] { 1, -2, Missing, 3 })]
    [InlineData(311, "01F80F20030000", new[] { 1, -2, Missing, 3, 0 })]
    public void Each_format_is_unpacked_to_its_last_sample(int format, string hex, double[] expected)
    {
        temp.Write("r.dat", Convert.FromHexString(hex));
        Assert.Equal(expected, Read($"r 1\nr.dat {format} 1")[0]);
    }

    [Fact]
    public void Frames_skew_offset_and_scale_are_applied_and_the_date_is_ignored()
    {
        Samples("r.dat", 99, 1, 2, 10, 3, 4, 20, 5, 6, 30);
        double[][] signals = Read(
            "# note\r\nr 2 100/1000(5) 3 25:61:00.5 0/0/0\r\n\r\nr.dat 16x2+2 2(1)/uV\r\nr.dat\t16:1 10 12 0 0 0 0 My lead ");
        Assert.Equal([0, 0.5, 1, 1.5, 2, 2.5], signals[0]);
        Assert.Equal([2, 3, Missing], signals[1]);
        Assert.Empty(warnings);
    }

    [Fact]
    public void Segments_are_joined_by_signal_name_with_gaps_between()
    {
        temp.Write("layout.hea", "layout 2 100 0\n~ 0 1 8 0 0 0 0 II\n~ 0 1 8 0 0 0 0 ABP");
        temp.Write("a.hea", "a 2 100 1\na.dat 16 2 8 0 0 0 0 ABP\na.dat 16 1 8 0 0 0 0 II");
        temp.Write("b.hea", "b 1 100 2\nb.dat 16 1 8 0 0 0 0 ABP");
        Samples("a.dat", 8, 1);
        Samples("b.dat", 5, 6);
        double[][] signals = Read("r/5 2 100 6\nlayout 0\na 1\n~ 2\nlost 1\nb 2");
        Assert.Equal([1, Missing, Missing, Missing, Missing, Missing], signals[0]);
        Assert.Equal([4, Missing, Missing, Missing, 5, 6], signals[1]);
        Assert.Contains("missing, and have no signal: 'lost'", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("r 1 100 5\nr.dat 16", "is cut short: it holds 2 of 5")]
    [InlineData("r 1 100 2\nr.dat 16 1 16 0 1 4", "checksum")]
    public void A_damaged_file_is_read_with_a_warning(string header, string warning)
    {
        Samples("r.dat", 1, 2);
        Assert.Equal(2, Read(header)[0].Length);
        Assert.Contains(warning, Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "needs a record line")]
    [InlineData("r 2\nr.dat 16", "needs a signal line")]
    [InlineData("r 1 fast\nr.dat 16", "sampling frequency 'fast'")]
    [InlineData("r 1\n../r.dat 16", "not a file in the header's folder")]
    [InlineData("r 99999999\n", "from 0 to 1024")]
    public void A_bad_header_is_named(string header, string message) =>
        Assert.Contains(message, Assert.Throws<FiduciaException>(() => Read(header)).Message, StringComparison.Ordinal);

    [Fact]
    public void Written_annotations_read_back_across_long_steps()
    {
        double[] times = [0, 0.5, 1.523, 2.547, 100, 3_000_000];
        using (var writer = new WfdbAnnotationWriter(File.Create(temp["r.qrs"]), 1000))
        {
            Array.ForEach(times, time => writer.Write(time));
        }

        using var stream = File.OpenRead(temp["r.qrs"]);
        Assert.Equal(times, WfdbAnnotations.Read(stream, "r").Where(each => each.IsBeat).Select(each => each.Sample / 1000.0));
    }

    [Fact]
    public void The_first_versions_files_still_open()
    {
        string Sample(string name) => Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "heart", name);
        using var reader = new WfdbReader(Sample("monitor.hea"), Recordings.NoWarning);
        Assert.Equal(["ECG", "ABP", "PLETH"], reader.Signals.Select(signal => signal.Name));
        Assert.Equal(600, reader.ReadAll()[2].Length);
        Assert.Equal(7, WfdbAnnotations.ReadBeats(Sample("beats.qrs"), null).Beats.Count);
        CommandRun.Of("heart", "rate", Sample("beats.csv"), "-o", temp["out"], "--no-report").Succeeds();
        Assert.Equal(7, temp.Rows("out/beats.csv").Count);
    }

    [Theory]
    [InlineData("r 3 250 40\nr.dat 212x2:1+3 200(5)/mV 12 0 1 2 0 II\nr.dat 212 200\ns.dat 310 1/mmHg 10 0 0 0 0 ABP\n", "r.hea")]
    [InlineData("r/3 1 250 90\na 40\n~ 10\na 40\n", "r.hea")]
    [InlineData("a 1 250 40\ns.dat 16x2 200 12 0 0 0 0 II\n", "a.hea")]
    public void Fuzzed_headers_are_read_or_refused(string valid, string file)
    {
        Samples("r.dat", new short[100]);
        Samples("s.dat", new short[100]);
        temp.Write("a.hea", "a 1 250 40\ns.dat 16 200\n");
        temp.Write("r.hea", "r/2 1 250 80\na 40\na 40\n");
        Fuzz.Run(valid, bytes =>
        {
            temp.Write(file, bytes);
            using var reader = new WfdbReader(temp["r.hea"], Recordings.Ignore);
            reader.ReadAll(100_000);
        });
    }

    [Fact]
    public void Fuzzed_annotations_are_read_or_refused() =>
        Fuzz.Run(File.ReadAllBytes(Repository.PathOf("examples", "heart", "monitor.atr")), bytes =>
            WfdbAnnotations.ReadBeats(temp.Write("r.atr", bytes), 250));

    private void Samples(string name, params short[] samples) => temp.Write(name, MemoryMarshal.AsBytes(samples.AsSpan()).ToArray());

    private double[][] Read(string header)
    {
        using var reader = new WfdbReader(temp.Write("r.hea", header), warnings.Add);
        return reader.ReadAll();
    }
}

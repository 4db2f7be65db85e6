using System.Buffers.Binary;
using System.Text;
using Fiducia.Formats.Magnetometers;
using Fiducia.Magnetometers;
using static System.FormattableString;

namespace Fiducia.Tests.Magnetometers;

public sealed class DeviceRecordingTests : IDisposable
{
    private const int Count = 600, Rate = 1200;

    private static readonly ArraySetup Setup = new() { Sensors = [new() { Name = "S07", Axes = Helmets.TwoAxes }] };

    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData("fil32")]
    [InlineData("fil64")]
    [InlineData("cerca")]
    [InlineData("cerca in parts")]
    [InlineData("lvm")]
    [InlineData("lvm with commas")]
    [InlineData("lvm with decimal commas")]
    [InlineData("lvm without times")]
    [InlineData("lvm in segments")]
    public void Each_format_gives_the_same_picoteslas(string format)
    {
        var samples = Read(Write(format));

        Assert.Equal(Count, samples.Count);
        Assert.All(samples.Index(), sample =>
        {
            Assert.Equal(sample.Index / (double)Rate, sample.Item.Time, 1e-6);
            Assert.Equal([Field(sample.Index, 2), Field(sample.Index, 1)], sample.Item.Values, (a, b) => Math.Abs(a - b) < 1e-3);
        });
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("fil32", "no whole number of samples")]
    [InlineData("fil64", "no whole number of samples")]
    [InlineData("cerca", "is cut short, inside the block")]
    [InlineData("lvm", "cut short")]
    public void A_cut_file_is_refused(string format, string message)
    {
        string path = Write(format);
        File.WriteAllBytes(path, File.ReadAllBytes(path)[..^(format == "lvm" ? 15 : 5)]);

        Assert.Contains(message, Assert.Throws<FiduciaException>(() => Read(path)).Message);
    }

    [Theory]
    [InlineData("fil32", "run_channels.tsv", "TRIG1\t", "extra\tTRIG\tV\tgood\nTRIG1\t", "looks like samples of 3 channels")]
    [InlineData("fil32", "run_channels.tsv", "fT", "V", "voltsPerNanotesla")]
    [InlineData("fil32", "run_channels.tsv", "S07", "G2-DU", "none of the array's channels")]
    [InlineData("fil32", "run_channels.tsv", "TRIG1", "S07_z", "two channels named")]
    [InlineData("fil32", "run_meg.json", "}", ", \"RecordingDuration\": 60}", "says 60")]
    [InlineData("fil32", "run_meg.json", "1200", "\"n/a\"", "SamplingFrequency")]
    [InlineData("cerca", "run_SessionInfo.txt", "Trigger 1 [Z], ", "", "has 3 channels at byte 0, but")]
    [InlineData("cerca", "run_SessionInfo.txt", "OPM Gain", "Gain", "voltsPerNanotesla")]
    [InlineData("lvm", "run.lvm", "X_Value", "Time", "without a row that starts with X_Value")]
    [InlineData("lvm", "run.lvm", "\n0.100000", "\n0.010000", "line 129: the time")]
    public void A_mismatched_file_is_refused(string format, string file, string old, string wrong, string message)
    {
        string path = Write(format);
        temp.Write(file, temp.Read(file).Replace(old, wrong));

        Assert.Contains(message, Assert.Throws<FiduciaException>(() => Read(path)).Message);
    }

    [Fact]
    public void A_bad_channel_is_left_out_and_volts_can_be_stated()
    {
        string path = Write("fil32");
        temp.Write("run_channels.tsv", "name\tunits\tstatus\nT\tV\tgood\nS07-Z\tmV\tgood\nS07-Y\tfT\tbad\n");

        Assert.Equal(1000 * Field(0, 1) / 2, Assert.Single(Read(path, voltsPerNanotesla: 2)[0].Values), 1e-2);
        Assert.Contains("marks as bad 'S07-Y'", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("run_raw.fif", "a format that MNE reads")]
    [InlineData("run.con", "a format that MNE reads")]
    [InlineData("artemis.bin", "has no artemis_channels.tsv beside it")]
    public void Other_formats_point_to_MNE(string name, string message)
    {
        string text = Assert.Throws<FiduciaException>(() => Read(temp.Write(name, new byte[64]))).Message;

        Assert.Contains(message, text);
        Assert.Contains("fiducia.array.locate(", text);
    }

    [Theory]
    [InlineData("fil32")]
    [InlineData("cerca")]
    [InlineData("lvm in segments")]
    public void The_readers_survive_fuzzing(string format)
    {
        string path = Write(format);
        foreach (string file in Directory.GetFiles(temp.Root))
        {
            byte[] valid = File.ReadAllBytes(file);
            Fuzz.Run(valid, rounds: 100, parse: bytes =>
            {
                temp.Write(file, bytes);
                Read(path);
            });
            temp.Write(file, valid);
        }
    }

    // Channel 0 is a trigger, 1 is z and 2 is y.
    private static double Field(int sample, int channel) => 300 * channel + 20 * Math.Sin(0.05 * sample + channel);

    private static byte[] Bytes(IEnumerable<double> values, int width) => [.. values.SelectMany(value =>
        (width == 4 ? BitConverter.GetBytes((float)value) : BitConverter.GetBytes(value)).Reverse())];

    private static byte[] Blocks(int first, int count, double voltsPerNanotesla) =>
        [.. Enumerable.Range(first, count).SelectMany(block =>
    {
        byte[] header = [0, 0, 0, 4, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(header.AsSpan(4), 100);
        return header.Concat(Bytes(
            from row in Enumerable.Range(0, 4)
            from sample in Enumerable.Range(100 * block, 100)
            select row == 0 ? 3.7e9 + sample / (double)Rate : Field(sample, row - 1) / 1000 * voltsPerNanotesla,
            8));
    })];

    private static string Lvm(string format)
    {
        const string Segment =
            "Channels\t3\t\t\t\nY_Unit_Label\tVolts\tnT\tpT\t\nDelta_X\t8.33333333E-4\t\t\t\n***End_of_Header***\t\t\t\t\n"
            + "X_Value\tT1\tZ7\tY7\tComment\n";
        var text = new StringBuilder("LabVIEW Measurement\t\nDecimal_Separator\t.\n***End_of_Header***\t\n");
        for (int i = 0; i < Count; i++)
        {
            text.Append(i == 0 || (i == 300 && format == "lvm in segments") ? Segment : "")
                .Append(format == "lvm without times" ? "" : Invariant($"{i / (double)Rate:0.000000}"))
                .Append(Invariant($"\t{Field(i, 0):0.000}\t{Field(i, 1) / 1000:0.0000000}\t{Field(i, 2):0.0000}\n"));
        }

        return (format == "lvm with commas" ? text.Replace('\t', ',') : format == "lvm with decimal commas"
            ? text.Replace('.', ',')
            : text)
            .Replace("\n", "\r\n").ToString();
    }

    private string Write(string format)
    {
        switch (format)
        {
            case "fil32" or "fil64":
                temp.Write("run_channels.tsv",
                    "name\ttype\tunits\tstatus\nTRIG1\tTRIG\tV\tgood\nS07-Z\tMEGMAG\tfT\tgood\nS07-TAN\tMEGMAG\tfT\tgood\n");
                temp.Write("run_meg.json", "{\"SamplingFrequency\": 1200}");
                return temp.Write(
                    "run_meg.bin",
                    Bytes(Enumerable.Range(0, 3 * Count).Select(i => 1000 * Field(i / 3, i % 3)), format == "fil32" ? 4 : 8));
            case "cerca":
                temp.Write("run_SessionInfo.txt",
                    "Helmet: adult\r\nOPM Gain: 3.00x\r\nSensor Names:  Trigger 1 [Z], S07 [Z], S07 [Y]\r\n");
                return temp.Write("run.cMEG", Blocks(0, 6, 8.1));
            case "cerca in parts":
                temp.Write("run_channels.tsv", "name\tV0x2FnT\nTrigger 1 Z\tn/a\nS07 Z\t0.9\nS07 Y\t0.9\n");
                temp.Write("run_meg_002.cMEG", Blocks(4, 2, 0.9));
                return temp.Write("run_meg_001.cMEG", Blocks(0, 4, 0.9));
            default:
                return temp.Write("run.lvm", Lvm(format));
        }
    }

    private List<(double Time, double[] Values)> Read(string path, double? voltsPerNanotesla = null)
    {
        using var recording = ArrayRecording.Open(path, Setup, null, voltsPerNanotesla, new() { Warn = warnings.Add });
        return [.. recording.Samples];
    }
}

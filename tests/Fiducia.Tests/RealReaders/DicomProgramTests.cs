using Fiducia.Formats.Dicom;
using Fiducia.Tests.Fluoroscopy;
using static Fiducia.Tests.RealReaders.Programs;

namespace Fiducia.Tests.RealReaders;

public sealed class DicomProgramTests : IDisposable
{
    private const int Columns = 37, Rows = 23, Frames = 2;

    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData(8, 0)]
    [InlineData(12, 0)]
    [InlineData(16, 0)]
    [InlineData(8, 2)]
    [InlineData(16, 3)]
    public void Every_lossless_predictor_decodes_as_in_DCMTK(int bits, int pointTransform)
    {
        Need("dcmtk", "/usr/bin/dcmcjpeg");
        ushort[] original = WriteNoise(bits);
        for (int predictor = 1; predictor <= 7; predictor++)
        {
            Run("dcmcjpeg", "+el", "+sv", $"{predictor}", "+pt", $"{pointTransform}", "+fs", "1", temp["raw.dcm"], temp["coded.dcm"]);
            Run("dcmdjpeg", temp["coded.dcm"], temp["back.dcm"]);

            Assert.Equal(Pixels("back.dcm"), Pixels("coded.dcm"));
            Assert.Equal(original.Select(sample => (ushort)(sample >> pointTransform << pointTransform)), Pixels("coded.dcm"));
        }
    }

    [Theory]
    [InlineData("gdcmconv", "--jpeg")]
    [InlineData("gdcmconv", "--j2k")]
    [InlineData("gdcmconv", "--rle")]
    [InlineData("dcmcrle", "-q")]
    [InlineData("dcmconv", "+tb")]
    [InlineData("dcmconv", "+ti")]
    public void What_other_programs_encode_is_read_exactly(string program, string option)
    {
        Need("dcmtk and libgdcm-tools", $"/usr/bin/{program}");
        ushort[] original = WriteNoise(12);

        Run(program, option, temp["raw.dcm"], temp["coded.dcm"]);

        Assert.Equal(original, Pixels("coded.dcm"));
    }

    [Fact]
    public void A_simulated_run_is_valid_and_has_the_same_pixels_for_GDCM()
    {
        Need("dicom3tools", "/usr/bin/dciodvfy");
        Need("libgdcm-tools", "/usr/bin/gdcmraw");
        CommandRun.Of("xray", "simulate", "--duration", "1", "--size", "256", "-o", temp.Root).Succeeds();
        foreach (string plane in (string[])["a.dcm", "b.dcm"])
        {
            string verdict = Run("dciodvfy", temp[plane]);
            Run("gdcmraw", "-P", "-i", temp[plane], "-o", temp["pixels"]);

            Assert.Contains("XAImage", verdict);
            Assert.DoesNotContain("Error", verdict);
            Assert.True(File.ReadAllBytes(temp["pixels"]).Select(sample => (ushort)sample).SequenceEqual(Pixels(plane)));
        }
    }

    private ushort[] WriteNoise(int bits)
    {
        var random = new Random(bits);
        ushort[] samples = [.. Enumerable.Range(0, Columns * Rows * Frames).Select(_ => (ushort)random.Next(1 << bits))];

        // The largest difference has a code of its own.
        (samples[0], samples[1]) = (0, (ushort)(1 << (bits - 1)));
        temp.Write("raw.dcm", new DicomBuilder().Image(Columns, Rows, Frames, bits == 8 ? 8 : 16, bits).Word(0x0028_0103, 0)
            .Text(0x0008_0016, "UI", "1.2.840.10008.5.1.4.1.1.12.1").Text(0x0008_0018, "UI", "2.25.7")
            .Pixels([.. samples.SelectMany(sample => BitConverter.GetBytes(sample)[..(bits == 8 ? 1 : 2)])], bits == 8 ? "OB" : "OW")
            .ToFile());
        return samples;
    }

    private ushort[] Pixels(string name)
    {
        using DicomImage image = DicomImage.Open(temp[name]);
        return [.. Enumerable.Range(0, image.Count).SelectMany(frame => image.Read(frame).Samples.ToArray())];
    }
}

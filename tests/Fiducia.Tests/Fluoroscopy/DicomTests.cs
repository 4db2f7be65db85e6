using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;

namespace Fiducia.Tests.Fluoroscopy;

public class DicomTests
{
    private static readonly string[] CodecSamples = ["rle.dcm", "jpeg-lossless.dcm", "jpeg-2000.dcm"];

    [Theory]
    [InlineData("", false)]
    [InlineData("", true)]
    [InlineData(".1", false)]
    [InlineData(".1", true)]
    [InlineData(".2", true)]
    public void Icons_and_private_sequences_are_passed_over(string syntax, bool undefinedLengths)
    {
        using DicomImage image = Cluttered(syntax, undefinedLengths).Open();
        Assert.Equal((3, 1, 2), (image.Columns, image.Rows, image.Count));
        Assert.Equal([4, 5, 6], image.Read(1).Samples.ToArray());
    }

    [Theory]
    [InlineData("MONOCHROME2", 0, 11, new ushort[] { 0x0001, 0xF800, 0x0FFF }, new ushort[] { 1, 2048, 4095 })]
    [InlineData("MONOCHROME1", 0, 11, new ushort[] { 0x0001, 0x0800, 0x0FFF }, new ushort[] { 4094, 2047, 0 })]
    [InlineData("MONOCHROME2", 1, 11, new ushort[] { 0xF800, 0xFFFF, 0x07FF }, new ushort[] { 0, 2047, 4095 })]
    [InlineData("MONOCHROME2", 0, 15, new ushort[] { 0x001F, 0x8000, 0xFFF0 }, new ushort[] { 1, 2048, 4095 })]
    public void Twelve_bits_are_masked_shifted_and_turned_so_that_low_is_dark(
        string photometric, int sign, int highBit, ushort[] stored, ushort[] expected)
    {
        using DicomImage image = new DicomBuilder().Image(3, 1, 1, 16, 12, photometric).Word(0x0028_0103, sign)
            .Word(0x0028_0102, highBit)
            .Pixels([.. stored.SelectMany(BitConverter.GetBytes)], "OW").Open();
        Assert.Equal(expected, image.Read(0).Samples.ToArray());
    }

    [Fact]
    public void Big_endian_words_are_swapped_whatever_the_samples_size()
    {
        using DicomImage wide = new DicomBuilder(".2").Image(2, 1, 1, 16, 16).Pixels([1, 2, 3, 4], "OW").Open();
        using DicomImage narrow = new DicomBuilder(".2").Image(3, 1, 2).Pixels([2, 1, 4, 3, 6, 5], "OW").Open();
        Assert.Equal([0x0102, 0x0304], wide.Read(0).Samples.ToArray());
        Assert.Equal([4, 5, 6], narrow.Read(1).Samples.ToArray());
    }

    [Fact]
    public void Run_lengths_follow_the_standard_across_fragments()
    {
        // The high bytes are a run of 4; the low bytes are two literals, a code that means nothing, and a run of 2.
        byte[] frame = [2, 0, 0, 0, 64, 0, 0, 0, 66, 0, 0, 0, .. new byte[52], 0xFD, 1, 1, 7, 8, 0x80, 0xFF, 9];
        using DicomImage image = new DicomBuilder(".5").Image(2, 2, 2, 16, 16)
            .Fragments([0, 88], frame[..30], frame[30..], frame).Open();
        Assert.Equal([0x107, 0x108, 0x109, 0x109], image.Read(0).Samples.ToArray());
        Assert.Equal(image.Read(0).Samples.ToArray(), image.Read(1).Samples.ToArray());
    }

    [Fact]
    public void Jpeg_frames_are_told_apart_without_an_offset_table()
    {
        using DicomImage image = Baseline().Open();
        Assert.All(image.Read(0).Samples.ToArray(), sample => Assert.InRange(sample, 38, 42));
        Assert.All(image.Read(1).Samples.ToArray(), sample => Assert.InRange(sample, 253, 255));
    }

    // The samples hold this pattern, encoded by DCMTK and GDCM.
    [Theory]
    [InlineData("rle.dcm", 16)]
    [InlineData("jpeg-lossless.dcm", 16)]
    [InlineData("jpeg-2000.dcm", 16)]
    [InlineData("jpeg-lossless-signed.dcm", 12)]
    [InlineData("jpeg-2000-signed.dcm", 12)]
    public void Other_programs_lossless_files_decode_to_the_bit(string name, int bits)
    {
        using DicomImage image = DicomImage.Open(Sample(name));
        Assert.Equal((19, 13, 2), (image.Columns, image.Rows, image.Count));
        Assert.Equal(
            Enumerable.Range(19 * 13, 19 * 13).Select(i => (ushort)(i * 977 % (1 << bits))), image.Read(1).Samples.ToArray());
    }

    [Fact]
    public void A_signed_jpeg_2000_codestream_is_lower_by_half_the_range()
    {
        byte[] file = File.ReadAllBytes(Sample("jpeg-2000.dcm")),
            codestream = file[file.AsSpan().IndexOf<byte>([0xFF, 0x4F, 0xFF, 0x51])..];
        codestream[42] |= 0x80;
        Assert.Equal([-32768, 977 - 32768], ImageCodecs.DecodeJpeg2000(codestream, "a", null)
            .Samples[..2].Select(sample => (int)(short)sample));
    }

    [Theory]
    [InlineData(".4.80", "JPEG-LS")]
    [InlineData(".1.99", "Deflated")]
    [InlineData(".4.102", "MPEG")]
    [InlineData(".77", "1.2.840.10008.1.2.77")]
    public void An_unsupported_encoding_is_named_with_its_cure(string syntax, string name)
    {
        string message = Assert.Throws<FiduciaException>(
            new DicomBuilder(syntax).Image(1, 1, 1).Fragments([], [0, 0]).Open).Message;
        Assert.Contains(name, message);
        Assert.Contains("gdcmconv", message);
    }

    [Fact]
    public void Faults_are_named()
    {
        static void Refused(string part, byte[] file) =>
            Assert.Contains(part, Assert.Throws<FiduciaException>(() => Decode(file)).Message);
        var deep = new DicomBuilder();
        for (int i = 0; i <= DicomParser.MaxDepth; i++)
        {
            deep = new DicomBuilder().Sequence(0x0009_1000, true, deep);
        }

        Refused("cut short", Cluttered(".1", true).ToFile()[..^3]);
        Refused("Number of Frames", new DicomBuilder().Image(2, 2, 3).Pixels(new byte[8]).ToFile());
        Refused("colour", new DicomBuilder().Image(2, 2, 1, photometric: "RGB").Pixels(new byte[12]).ToFile());
        Refused("Columns (0028,0011)", new DicomBuilder().Image(60000, 2, 1).Pixels(new byte[8]).ToFile());
        Refused("not a DICOM file", "time_s,x_mm"u8.ToArray());
        Refused("deep", deep.ToFile());
    }

    [Fact]
    public void Damaged_files_are_read_or_refused()
    {
        byte[][] files = [Cluttered("", true).ToFile(), Cluttered(".1", true).ToFile(), Baseline()
            .ToFile(), .. CodecSamples.Select(name => File.ReadAllBytes(Sample(name)))];
        Assert.All(files, file => Fuzz.Run(file, Decode));
        Fuzz.Run(ImageCodecs.EncodePng(new byte[64], 8, 8), bytes => ImageCodecs.Decode(bytes, "a.png"));
    }

    internal static string Sample(string name) => Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "xray", name);

    private static void Decode(byte[] file)
    {
        using var image = new DicomImage(new MemoryStream(file), "test.dcm");
        image.Read(image.Count - 1);
    }

    private static DicomBuilder Baseline()
    {
        byte[] Flat(byte level) => ImageCodecs.EncodeJpeg([.. Enumerable.Repeat(level, 11 * 9)], 11, 9, 90);
        return new DicomBuilder(".4.50").Image(11, 9, 2)
            .Fragments([], Flat(40)[..50], Flat(40)[50..], Flat(255)[..100], Flat(255)[100..]);
    }

    private static DicomBuilder Cluttered(string syntax, bool undefined)
    {
        DicomBuilder icon = new DicomBuilder(syntax).Image(64, 64, 1), unknown = new DicomBuilder("")
            .Text(0x0009_1002, "LO", "vendor");
        return new DicomBuilder(syntax).Image(3, 1, 2).Pixels([1, 2, 3, 4, 5, 6])
            .Sequence(0x0009_1001, "UN", true, unknown)
            .Sequence(0x0029_1000, undefined, new DicomBuilder(syntax)
                .Sequence(0x0029_1001, true, new DicomBuilder(syntax).Word(0x0028_0010, 7)))
            .Sequence(0x0088_0200, undefined, syntax == ".1" ? icon.Fragments([], [0xFE, 0xFF, 0xDD, 0xE0]) : icon.Pixels([9, 9]));
    }
}

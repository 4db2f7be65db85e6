using System.Buffers.Binary;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Images;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Dicom;

/// <summary>The grey frames of a DICOM file, decoded one at a time.</summary>
internal sealed class DicomImage : IFrameSource
{
    public const int MaxFrames = 100_000;

    private readonly Stream stream;
    private readonly DicomParser parsed;
    private readonly int bytesPerSample, bitsStored, lowBit;
    private readonly bool isSigned, isInverted;
    private readonly List<Extent>[] fragments = [];

    /// <summary>Takes over a stream that can seek. With no one to warn, a wrong count of frames is an error.</summary>
    public DicomImage(Stream stream, string name, Action<string>? warn = null)
    {
        (this.stream, parsed) = (stream, new DicomParser(stream, name, mayBeCut: warn is not null));
        string photometric = Attributes.Text(DicomTag.Photometric) ?? "MONOCHROME2";
        if (Whole(DicomTag.SamplesPerPixel, 1, 4, 1) != 1 || photometric is not ("MONOCHROME1" or "MONOCHROME2"))
        {
            throw new FiduciaException(
                $"{name} is a colour image, such as a screen capture. Export the original grey run (MONOCHROME1 or 2).");
        }

        (Columns, Rows) = (Whole(DicomTag.Columns, 1, ImageCodecs.MaxSide), Whole(DicomTag.Rows, 1, ImageCodecs.MaxSide));
        Count = Whole(DicomTag.NumberOfFrames, 1, MaxFrames, 1);
        int allocated = Whole(DicomTag.BitsAllocated, 8, 16);
        bytesPerSample = allocated % 8 == 0 ? allocated / 8
            : throw new FiduciaException($"{name}: {DicomTag.BitsAllocated} must be 8 or 16.");
        bitsStored = Whole(DicomTag.BitsStored, 1, allocated, allocated);
        lowBit = Whole(DicomTag.HighBit, bitsStored - 1, allocated - 1, bitsStored - 1) + 1 - bitsStored;
        (isSigned, isInverted) = (Whole(DicomTag.PixelRepresentation, 0, 1, 0) == 1, photometric == "MONOCHROME1");
        if (parsed.IsEncapsulated == (Syntax.Coding == PixelCoding.Plain))
        {
            throw new FiduciaException($"{name} says that it is {Syntax.Name}, but its pixels are not. {TransferSyntax.Cure}");
        }

        fragments = parsed.IsEncapsulated ? GroupFragments() : [];
        long found = parsed.IsEncapsulated ? fragments.Length : parsed.Pixels[0].Length / FrameBytes;

        // An odd number of bytes is padded with one more.
        if (found != Count && (parsed.IsEncapsulated || parsed.Pixels[0].Length != (long)Count * FrameBytes + 1))
        {
            string doubt = $"{DicomTag.NumberOfFrames} is {Count}, but the pixels hold {found}.";
            if (found is 0 or > MaxFrames || warn is null && found < Count)
            {
                throw new FiduciaException($"{name}: {doubt} The file may be cut short: copy or export it again.");
            }

            warn?.Invoke($"{doubt} Those are read{(found < Count ? "; the file may be cut short" : "")}.");
            Count = (int)found;
        }
    }

    public DicomDataSet Attributes => parsed.Attributes;

    public TransferSyntax Syntax => parsed.Syntax;

    public int Columns { get; }

    public int Rows { get; }

    public int Count { get; }

    private string Name => Attributes.FileName;

    private int FrameBytes => Columns * Rows * bytesPerSample;

    public static DicomImage Open(string path, Action<string>? warn = null)
    {
        FileStream file = InputFile.Open(path);
        try
        {
            return file.CanSeek ? new DicomImage(file, path, warn)
                : throw new FiduciaException($"{path} is a pipe. Save it as a file first.");
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>The stored values from 0 up, turned over for MONOCHROME1 so that low is always dark.</summary>
    public XrayImage Read(int index)
    {
        ushort[] samples = Syntax.Coding == PixelCoding.Plain ? ReadPlain(index) : Decode(index);
        if (Syntax.Coding is PixelCoding.Plain or PixelCoding.RunLength)
        {
            TensorPrimitives.ShiftRightLogical<ushort>(samples, lowBit, samples);
        }

        // Flipping a two's complement number's top bit adds half the range.
        int all = (1 << bitsStored) - 1, sign = isSigned ? 1 << (bitsStored - 1) : 0;
        if (Syntax.Coding is PixelCoding.Jpeg or PixelCoding.Jpeg2000 && !isSigned)
        {
            TensorPrimitives.Min(samples, (ushort)all, samples);
        }

        TensorPrimitives.BitwiseAnd(samples, (ushort)all, samples);
        TensorPrimitives.Xor(samples, (ushort)(sign ^ (isInverted ? all : 0)), samples);
        return new XrayImage(Columns, Rows, samples);
    }

    public void Dispose() => stream.Dispose();

    private ushort[] ReadPlain(int index)
    {
        // Whole words are read, since a big-endian file swaps the bytes of each even when a sample is one byte.
        long first = (long)index * FrameBytes, skipped = first % 2;
        long wanted = Math.Min((skipped + FrameBytes + 1) / 2 * 2, parsed.Pixels[0].Length - first + skipped);
        byte[] bytes = Join([new Extent(parsed.Pixels[0].Start + first - skipped, wanted)]);
        Span<ushort> words = MemoryMarshal.Cast<byte, ushort>(bytes.AsSpan());
        if (parsed.HasSwappedWords)
        {
            BinaryPrimitives.ReverseEndianness(words, words);
        }

        if (bytesPerSample == 2)
        {
            return words.ToArray();
        }

        ushort[] samples = GC.AllocateUninitializedArray<ushort>(FrameBytes);
        TensorPrimitives.ConvertTruncating<byte, ushort>(bytes.AsSpan((int)skipped, FrameBytes), samples);
        return samples;
    }

    private ushort[] Decode(int index)
    {
        string what = $"{Name}, frame {index + 1},";
        byte[] coded = Join(fragments[index]);
        if (Syntax.Coding == PixelCoding.RunLength)
        {
            ushort[] samples = (long)coded.Length * RunLengthDecoder.MostExpansion >= FrameBytes ? new ushort[Columns * Rows] : [];
            return samples.Length > 0 && RunLengthDecoder.TryDecode(coded, bytesPerSample, samples) ? samples
                : throw new FiduciaException($"{what} has damaged RLE data. Copy or export the file again.");
        }

        return (Syntax.Coding == PixelCoding.Jpeg ? ImageCodecs.DecodeJpeg(coded, what, (Columns, Rows))
            : ImageCodecs.DecodeJpeg2000(coded, what, (Columns, Rows))).Samples;
    }

    // A frame may span fragments (PS3.5, A.4). The offset table may be empty, and is wrong in some files, so frames are
    // told apart by their codestreams' first marker, and the table only settles a count that this gets wrong.
    private List<Extent>[] GroupFragments()
    {
        List<Extent> all = [.. parsed.Pixels.Skip(1).Where(fragment => fragment.Length > 0)];
        if (Syntax.Coding == PixelCoding.RunLength && Count > 1 && parsed.Pixels[0].Length != 4L * Count)
        {
            return Split(all, _ => true);
        }

        List<Extent>[] marked = Split(all, fragment =>
            Join([fragment with { Length = Math.Min(4, fragment.Length) }])
                is [0xFF, 0xD8, 0xFF, _] or [0xFF, 0x4F, 0xFF, 0x51] or [0, 0, 0, 12]);
        if (all.Count == Count && (Syntax.Coding == PixelCoding.RunLength || 2 * marked.Length > Count))
        {
            return Split(all, _ => true);
        }

        if (marked.Length == Count || all.Count == 0 || parsed.Pixels[0].Length != 4L * Count)
        {
            return marked;
        }

        HashSet<long> offsets = [.. Join([parsed.Pixels[0]]).Chunk(4)
            .Select(bytes => (long)BinaryPrimitives.ReadUInt32LittleEndian(bytes))];
        List<Extent>[] listed = Split(all, fragment => offsets.Contains(fragment.Start - all[0].Start));
        return listed.Length >= marked.Length ? listed : marked;
    }

    private static List<Extent>[] Split(List<Extent> all, Func<Extent, bool> startsFrame)
    {
        var frames = new List<List<Extent>>();
        foreach (Extent fragment in all)
        {
            if (frames.Count == 0 || startsFrame(fragment))
            {
                frames.Add([]);
            }

            frames[^1].Add(fragment);
        }

        return [.. frames];
    }

    private byte[] Join(List<Extent> extents)
    {
        long total = extents.Sum(extent => extent.Length);
        byte[] bytes = total <= ImageCodecs.MaxBytes ? GC.AllocateUninitializedArray<byte>((int)total)
            : throw new FiduciaException($"{Name} has a frame of more than {ImageCodecs.MaxBytes >> 20} MB.");
        int filled = 0;
        foreach (Extent extent in extents)
        {
            stream.Position = extent.Start;
            stream.ReadExactly(bytes, filled, (int)extent.Length);
            filled += (int)extent.Length;
        }

        return bytes;
    }

    private int Whole(DicomTag tag, int least, int most, int? fallback = null) => (Attributes.Number(tag) ?? fallback) switch
    {
        null => throw new FiduciaException($"{Name} lacks {tag}, without which its pixels cannot be read. Export it again."),
        { } value when double.IsInteger(value) && value >= least && value <= most => (int)value,
        { } value =>
            throw new FiduciaException(FormattableString.Invariant($"{Name}: {tag} is {value}; Fiducia reads {least} to {most}.")),
    };
}

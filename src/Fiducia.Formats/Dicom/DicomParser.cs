using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;

namespace Fiducia.Formats.Dicom;

/// <summary>A stretch of a file.</summary>
internal readonly record struct Extent(long Start, long Length);

/// <summary>
/// Walks a DICOM file (PS3.10 and PS3.5, chapter 7) up to its pixels, keeping the known attributes and skipping the rest.
/// </summary>
internal sealed class DicomParser
{
    public const int MaxDepth = 32, MaxValueBytes = 4 << 20, MaxItems = 1_000_000;

    private const uint Item = 0xFFFE_E000, ItemEnd = 0xFFFE_E00D, SequenceEnd = 0xFFFE_E0DD, UndefinedLength = uint.MaxValue;
    private const int PreambleLength = 128, ItemHeader = 8;

    // The representations whose length takes two bytes. All others, and any that the standard adds, take four.
    private static readonly HashSet<string> ShortForms =
        [.. "AE AS AT CS DA DS DT FL FD IS LO LT PN SH SL SS ST TM UI UL US".Split(' ')];

    private readonly Stream stream;
    private readonly string name;
    private readonly long length;
    private bool isImplicit, isBigEndian;
    private int itemCount;

    public DicomParser(Stream stream, string name, bool mayBeCut = false)
    {
        (this.stream, this.name, length) = (stream, name, stream.Length);
        Attributes = new DicomDataSet(name);
        bool hasMeta = SkipPreamble();
        while (hasMeta && Peek(2) is [2, 0])
        {
            ReadElement(Attributes, ReadTag(), 0);
        }

        // Some files state one form of representation and use the other, so the first element decides.
        isImplicit = Peek(6) is not [_, _, _, _, >= (byte)'A' and <= (byte)'Z', >= (byte)'A' and <= (byte)'Z'];
        Syntax = TransferSyntax.Of(Attributes.Text(DicomTag.TransferSyntax), name);
        isBigEndian = Syntax.IsBigEndian;
        for (uint tag; stream.Position < length;)
        {
            if ((tag = ReadTag()) == DicomTag.PixelData.Code)
            {
                ReadPixelData(mayBeCut);
                return;
            }

            ReadElement(Attributes, tag, 0);
        }

        throw new FiduciaException(
            $"{name} has no {DicomTag.PixelData}: it is cut short, or is a directory or a report and not an image.");
    }

    public DicomDataSet Attributes { get; }

    public TransferSyntax Syntax { get; }

    /// <summary>Plain pixels as one extent; or the offset table and then each fragment.</summary>
    public List<Extent> Pixels { get; } = [];

    public bool IsEncapsulated { get; private set; }

    /// <summary>Whether the pixels lie in 16-bit words whose high byte comes first.</summary>
    public bool HasSwappedWords { get; private set; }

    private bool SkipPreamble()
    {
        if (Peek(PreambleLength + 4) is [.., (byte)'D', (byte)'I', (byte)'C', (byte)'M'] and { Length: PreambleLength + 4 })
        {
            stream.Position = PreambleLength + 4;
            return true;
        }

        // Old files have no preamble, and begin with the meta group or the identifying group.
        return Peek(2) switch
        {
            [2, 0] => true,
            [8, 0] => false,
            _ => throw new FiduciaException($"{name} is not a DICOM file. Give a DICOM file, or a folder of PNG or JPEG frames."),
        };
    }

    private void ReadElement(DicomDataSet? into, uint code, int depth)
    {
        var (representation, size) = ReadHeader();
        DicomTag? tag = into is null ? null : DicomTag.Find(code);
        if (size == UndefinedLength || tag?.Representation == "SQ")
        {
            // Whatever was passed on as unknown holds implicit little-endian elements (PS3.5, 6.2.2).
            var outer = (isImplicit, isBigEndian);
            (isImplicit, isBigEndian) = representation == "UN" ? (true, false) : outer;
            List<DicomDataSet> items = ReadItems(size, keep: tag?.Representation == "SQ", depth + 1);
            (isImplicit, isBigEndian) = outer;
            if (tag is not null)
            {
                into!.Set(tag, items);
            }
        }
        else if (tag is null || tag == DicomTag.PixelData)
        {
            Skip(size);
        }
        else
        {
            into!.Set(tag, ReadValue(tag, size));
        }
    }

    private byte[] ReadValue(DicomTag tag, uint size)
    {
        byte[] value = size <= MaxValueBytes ? new byte[Available(size)] : throw Attributes.Malformed(tag);
        stream.ReadExactly(value);
        if (isBigEndian && tag.Representation is "US" or "AT")
        {
            Span<ushort> words = MemoryMarshal.Cast<byte, ushort>(value.AsSpan());
            BinaryPrimitives.ReverseEndianness(words, words);
        }
        else if (isBigEndian && tag.Representation == "FL")
        {
            Span<uint> numbers = MemoryMarshal.Cast<byte, uint>(value.AsSpan());
            BinaryPrimitives.ReverseEndianness(numbers, numbers);
        }

        return value;
    }

    // Also walks an icon's fragments, which are items of a stated length.
    private List<DicomDataSet> ReadItems(uint size, bool keep, int depth)
    {
        if (depth > MaxDepth)
        {
            throw new FiduciaException($"{name} nests sequences more than {MaxDepth} deep.");
        }

        var items = new List<DicomDataSet>();
        for (long end = End(size); stream.Position < end && NextItem() is { } itemSize;)
        {
            if (!keep && itemSize != UndefinedLength)
            {
                Skip(itemSize);
                continue;
            }

            DicomDataSet? item = keep ? new DicomDataSet(name) : null;
            ReadItem(item, End(itemSize), depth);
            items.AddRange(item is null ? [] : [item]);
        }

        return items;
    }

    private void ReadItem(DicomDataSet? item, long end, int depth)
    {
        while (stream.Position < end)
        {
            uint tag = ReadTag();
            if (tag == ItemEnd)
            {
                ReadUInt32();
                return;
            }

            ReadElement(item, tag, depth);
        }
    }

    private void ReadPixelData(bool mayBeCut)
    {
        var (representation, size) = ReadHeader();
        (IsEncapsulated, HasSwappedWords) = (size == UndefinedLength, isBigEndian && representation == "OW");
        uint? next = IsEncapsulated ? NextItem() : size;
        while (next is { } bytes)
        {
            if (mayBeCut && bytes > length - stream.Position)
            {
                // Part of a fragment is of no use, but plain pixels are up to the last whole frame.
                Pixels.AddRange(IsEncapsulated && Pixels.Count > 0 ? [] : [new Extent(stream.Position, length - stream.Position)]);
                return;
            }

            Pixels.Add(new Extent(stream.Position, bytes));
            Skip(bytes);
            next = IsEncapsulated && stream.Position + ItemHeader <= length ? NextItem() : null;
        }
    }

    // The next item's length, or null at the sequence's end.
    private uint? NextItem()
    {
        uint tag = ReadTag(), size = ReadUInt32();
        return tag == SequenceEnd ? null
            : tag != Item ? throw new FiduciaException(
                $"{name} is damaged at byte {stream.Position - 8}: a sequence holds something that is not an item.")
            : ++itemCount > MaxItems ? throw new FiduciaException($"{name} has more than {MaxItems} items and fragments.")
            : size;
    }

    private (string? Representation, uint Size) ReadHeader()
    {
        if (isImplicit)
        {
            return (null, ReadUInt32());
        }

        string representation = Encoding.ASCII.GetString(Read(stackalloc byte[2]));
        ushort size = ReadUInt16();
        return (representation, ShortForms.Contains(representation) ? size : ReadUInt32());
    }

    private uint ReadTag() => (uint)ReadUInt16() << 16 | ReadUInt16();

    private ushort ReadUInt16()
    {
        ReadOnlySpan<byte> bytes = Read(stackalloc byte[2]);
        return isBigEndian ? BinaryPrimitives.ReadUInt16BigEndian(bytes) : BinaryPrimitives.ReadUInt16LittleEndian(bytes);
    }

    private uint ReadUInt32()
    {
        ReadOnlySpan<byte> bytes = Read(stackalloc byte[4]);
        return isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
    }

    private Span<byte> Read(Span<byte> bytes)
    {
        stream.ReadExactly(bytes[..(int)Available((uint)bytes.Length)]);
        return bytes;
    }

    private byte[] Peek(int count)
    {
        var bytes = new byte[Math.Min(count, length - stream.Position)];
        stream.ReadExactly(bytes);
        stream.Position -= bytes.Length;
        return bytes;
    }

    private void Skip(uint size) => stream.Position += Available(size);

    private long End(uint size) => size == UndefinedLength ? long.MaxValue : stream.Position + Available(size);

    private uint Available(uint size) => size <= length - stream.Position ? size
        : throw new FiduciaException(
            $"{name} is cut short or damaged: byte {stream.Position} promises more than the file holds. Copy or export it again.");
}

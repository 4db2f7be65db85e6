using System.IO.Hashing;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.OpenIgtLink;

/// <summary>
/// Reads messages from a stream. A message of unknown type is skipped without being held, and one that is damaged is
/// skipped with a complaint. A header that makes no sense leaves no way to find the next, and throws.
/// </summary>
internal sealed class IgtlReader(Stream stream, Action<string> complain)
{
    public const int MaxBodySize = 1 << 20;

    private const string Image = "IMAGE";

    // Room for a large 3-D image that is meant for another client.
    private const ulong MaxSkippedSize = 1UL << 32;

    private static readonly Dictionary<string, ContentReader> Readers = new()
    {
        ["TRANSFORM"] = (ref fields) => new TransformMessage(IgtlMatrix.Read(ref fields)),
        ["POSITION"] = PositionMessage.Read,
        ["TDATA"] = TrackingDataMessage.Read,
        ["QTDATA"] = TrackingDataMessage.ReadQuaternions,
        ["STT_TDATA"] = StartTrackingMessage.Read,
        ["RTS_TDATA"] = (ref fields) => new TrackingReplyMessage(fields.Byte() != 0),
        ["POINT"] = PointMessage.Read,
        ["NDARRAY"] = ArrayMessage.Read,
        [Image] = ArrayMessage.ReadImage,
        ["SENSOR"] = SensorMessage.Read,
        ["STATUS"] = StatusMessage.Read,
        ["STRING"] = StringMessage.Read,
        ["CAPABILITY"] = CapabilityMessage.Read,
        [QueryMessage.StopTracking] = (ref _) => new QueryMessage(QueryMessage.StopTracking),
        [QueryMessage.GetTracking] = (ref _) => new QueryMessage(QueryMessage.GetTracking),
        [QueryMessage.GetStatus] = (ref _) => new QueryMessage(QueryMessage.GetStatus),
        [QueryMessage.GetCapability] = (ref _) => new QueryMessage(QueryMessage.GetCapability),
    };

    private byte[] buffer = new byte[1 << 16];

    private delegate IgtlMessage ContentReader(ref IgtlFields fields);

    public static IReadOnlyList<string> KnownTypes => [.. Readers.Keys.Except([Image])];

    /// <summary>
    /// Whether a device's IMAGE is read as an array, for senders such as pyigtl that have no NDARRAY. Any other is a picture for
    /// someone else, and counts as unknown.
    /// </summary>
    public Predicate<string> SendsArrays { get; init; } = _ => false;

    /// <summary>The next message that can be used, or null at the stream's end.</summary>
    public IgtlMessage? Read()
    {
        while (TryFill(IgtlMessage.HeaderSize))
        {
            Header header = ParseHeader(buffer);
            bool known = header.Type == Image ? SendsArrays(header.Device) : Readers.ContainsKey(header.Type);
            bool readable = known && header.Size <= MaxBodySize && header.Version <= 2;
            if (!(readable ? TryFill((int)header.Size) : TrySkip(header.Size)))
            {
                break;
            }

            try
            {
                if (known)
                {
                    return readable ? Decode(header, buffer.AsSpan(0, (int)header.Size)) : throw new FiduciaException(
                        header.Version > 2 ? $"its header version {header.Version} is newer than 2" : "it is over 1 MiB");
                }
            }
            catch (FiduciaException error)
            {
                complain($"A {header.Type} message from {Spelling.Quote(header.Device)} was skipped: {error.Message}.");
            }
        }

        return null;
    }

    private static Header ParseHeader(ReadOnlySpan<byte> bytes)
    {
        var fields = new IgtlFields(bytes);
        var header = new Header(
            fields.UInt16(), fields.Text(IgtlMessage.TypeLength), fields.Text(IgtlMessage.NameLength),
            new IgtlTime(fields.UInt64()), fields.UInt64(), fields.UInt64());
        bool typeIsText = header.Type.Length > 0 && !header.Type.AsSpan().ContainsAnyExceptInRange(' ', '~');
        return header.Version is >= 1 and < 256 && typeIsText && header.Size <= MaxSkippedSize
            ? header
            : throw new FiduciaException(
                "What it sent is not an OpenIGTLink header. Check the port, and the sender's byte order.");
    }

    private static IgtlMessage Decode(Header header, ReadOnlySpan<byte> body)
    {
        // Some senders do not work the CRC out, and leave it at zero.
        if (header.Crc != 0 && Crc64.HashToUInt64(body) != header.Crc)
        {
            throw new FiduciaException("its CRC does not match");
        }

        (uint id, IReadOnlyList<IgtlMetadata> metadata) = (0, []);
        var content = new IgtlFields(body);
        if (header.Version == 2 && !body.IsEmpty)
        {
            IgtlFields whole = content;
            (int extendedSize, int indexSize, long textsSize, id) =
                (whole.UInt16(), whole.UInt16(), whole.UInt32(), whole.UInt32());
            whole.Bytes(extendedSize - IgtlMessage.ExtendedHeaderSize);
            content = new IgtlFields(whole.Bytes(whole.Remaining - indexSize - textsSize));
            metadata = ReadMetadata(new IgtlFields(whole.Bytes(indexSize)), whole);
        }

        return Readers[header.Type](ref content) with
        {
            Device = header.Device,
            Time = header.Time,
            HeaderVersion = header.Version,
            MessageId = id,
            Metadata = metadata,
        };
    }

    private static List<IgtlMetadata> ReadMetadata(IgtlFields index, IgtlFields texts)
    {
        List<IgtlMetadata> entries = [];
        for (int count = index.Remaining > 0 ? index.UInt16() : 0; count > 0; count--)
        {
            (int keySize, int encoding, uint valueSize) = (index.UInt16(), index.UInt16(), index.UInt32());
            entries.Add(new IgtlMetadata(texts.Text(keySize), texts.Text(valueSize), encoding));
        }

        return entries;
    }

    private bool TryFill(int count)
    {
        buffer = count > buffer.Length ? new byte[MaxBodySize] : buffer;
        return stream.ReadAtLeast(buffer.AsSpan(0, count), count, throwOnEndOfStream: false) == count;
    }

    private bool TrySkip(ulong count)
    {
        for (int part; count > 0; count -= (ulong)part)
        {
            part = (int)Math.Min(count, (ulong)buffer.Length);
            if (!TryFill(part))
            {
                return false;
            }
        }

        return true;
    }

    private readonly record struct Header(int Version, string Type, string Device, IgtlTime Time, ulong Size, ulong Crc);
}

using System.IO.Hashing;

namespace Fiducia.Formats.OpenIgtLink;

/// <summary>
/// An OpenIGTLink message: a 58-byte header, then the body. With header version 2 the body wraps the content in an
/// extended header before it and metadata after it. All numbers are big-endian.
/// </summary>
internal abstract record IgtlMessage
{
    public const int HeaderSize = 58, ExtendedHeaderSize = 12, TypeLength = 12, NameLength = 20;

    public abstract string Type { get; }

    /// <summary>The first 20 bytes are sent.</summary>
    public string Device { get; init; } = "";

    public IgtlTime Time { get; init; }

    public int HeaderVersion { get; init; } = 1;

    public uint MessageId { get; init; }

    public IReadOnlyList<IgtlMetadata> Metadata { get; init; } = [];

    /// <summary>The name as it arrives at the other end.</summary>
    public static string Shorten(string name) => new IgtlFields(new IgtlWriter().Text(name, NameLength).Written).Text(NameLength);

    public string? MetadataValue(string key) => Metadata.FirstOrDefault(entry => entry.Key == key)?.Value;

    public byte[] Encode()
    {
        var body = new IgtlWriter();

        // A library that knows only version 1 takes a newer header to have no body, so a bare query has none.
        if (HeaderVersion == 1 || this is QueryMessage { Metadata.Count: 0 })
        {
            WriteContent(body);
        }
        else
        {
            WriteWrappedContent(body);
        }

        var header = new IgtlWriter().UInt16(HeaderVersion).Text(Type, TypeLength).Text(Device, NameLength).UInt64(Time.Ticks)
            .UInt64((ulong)body.Written.Length).UInt64(Crc64.HashToUInt64(body.Written));
        return [.. header.Written, .. body.Written];
    }

    protected abstract void WriteContent(IgtlWriter content);

    private void WriteWrappedContent(IgtlWriter body)
    {
        IgtlWriter index = new IgtlWriter().UInt16(Metadata.Count), texts = new();
        foreach ((string key, string value, int encoding) in Metadata)
        {
            index.UInt16(IgtlWriter.SizeOf(key)).UInt16(encoding).UInt32((uint)IgtlWriter.SizeOf(value));
            texts.Text(key).Text(value);
        }

        body.UInt16(ExtendedHeaderSize).UInt16(index.Written.Length).UInt32((uint)texts.Written.Length).UInt32(MessageId);
        WriteContent(body);
        body.Bytes(index.Written).Bytes(texts.Written);
    }
}

/// <param name="Key">Its name.</param>
/// <param name="Value">Its text.</param>
/// <param name="Encoding">The IANA number of the character set: 3 is US-ASCII.</param>
internal sealed record IgtlMetadata(string Key, string Value, int Encoding = 3);

/// <summary>Seconds since 1970 in 32.32 fixed point. Zero means that the sender gave no time.</summary>
internal readonly record struct IgtlTime(ulong Ticks)
{
    private const double TicksPerSecond = 1L << 32;

    public static IgtlTime Now => new IgtlTime(0).Plus((DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds);

    public bool IsGiven => Ticks != 0;

    public IgtlTime Plus(double seconds) => new(Ticks + (ulong)Int128.CreateSaturating(Math.Round(seconds * TicksPerSecond)));

    public double SecondsSince(IgtlTime earlier) => (double)((Int128)Ticks - earlier.Ticks) / TicksPerSecond;
}

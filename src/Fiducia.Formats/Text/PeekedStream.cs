namespace Fiducia.Formats.Text;

/// <summary>Shows a stream's first bytes without consuming them, so that pipes and gzip can be recognised too.</summary>
internal sealed class PeekedStream : Stream
{
    public const int UsualHead = 512;

    private readonly Stream inner;
    private readonly string name;
    private readonly byte[] head;
    private readonly int headLength;
    private int headUsed;

    public PeekedStream(Stream inner, string name, int peeked = UsualHead)
    {
        (this.inner, this.name, head) = (inner, name, new byte[peeked]);
        while (headLength < head.Length && ReadInner(head.AsSpan(headLength)) is > 0 and var count)
        {
            headLength += count;
        }
    }

    public ReadOnlySpan<byte> Head => head.AsSpan(0, headLength);

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, headLength - headUsed);
        Head.Slice(headUsed, count).CopyTo(buffer);
        headUsed += count;
        return count > 0 ? count : ReadInner(buffer);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        base.Dispose(disposing);
    }

    private int ReadInner(Span<byte> buffer)
    {
        try
        {
            return inner.Read(buffer);
        }
        catch (InvalidDataException error)
        {
            throw new FiduciaException($"{name} is cut short or damaged: its gzip data does not unpack. Copy it again.", error);
        }
    }
}

using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using System.Text.Unicode;
using Fiducia.Geometry;

namespace Fiducia.Formats.OpenIgtLink;

/// <summary>Appends a message's fields in network order.</summary>
internal sealed class IgtlWriter
{
    private readonly ArrayBufferWriter<byte> buffer = new();

    public ReadOnlySpan<byte> Written => buffer.WrittenSpan;

    public static int SizeOf(string text) => Encoding.UTF8.GetByteCount(text);

    public IgtlWriter Bytes(params ReadOnlySpan<byte> bytes)
    {
        buffer.Write(bytes);
        return this;
    }

    public IgtlWriter UInt16(int value)
    {
        BinaryPrimitives.WriteUInt16BigEndian(Next(2), checked((ushort)value));
        return this;
    }

    public IgtlWriter UInt32(uint value)
    {
        BinaryPrimitives.WriteUInt32BigEndian(Next(4), value);
        return this;
    }

    public IgtlWriter UInt64(ulong value)
    {
        BinaryPrimitives.WriteUInt64BigEndian(Next(8), value);
        return this;
    }

    public IgtlWriter Float32(double value) => UInt32(BitConverter.SingleToUInt32Bits((float)value));

    public IgtlWriter Float64(double value) => UInt64(BitConverter.DoubleToUInt64Bits(value));

    public IgtlWriter Vector(Vec3 vector) => Float32(vector.X).Float32(vector.Y).Float32(vector.Z);

    public IgtlWriter Text(string text) => Text(text, SizeOf(text));

    /// <summary>Pads with zeros, or cuts after the last whole character that fits.</summary>
    public IgtlWriter Text(string text, int length)
    {
        Span<byte> field = Next(length);
        field.Clear();
        Utf8.FromUtf16(text, field, out _, out _);
        return this;
    }

    private Span<byte> Next(int length)
    {
        Span<byte> field = buffer.GetSpan(length)[..length];
        buffer.Advance(length);
        return field;
    }
}

using System.Buffers.Binary;
using System.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.OpenIgtLink;

/// <summary>Takes a message's fields in turn, and refuses to read past its end.</summary>
internal ref struct IgtlFields(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> rest = bytes;

    public readonly int Remaining => rest.Length;

    public ReadOnlySpan<byte> Bytes(long count)
    {
        if (count < 0 || count > rest.Length)
        {
            throw new FiduciaException("it is shorter than its fields");
        }

        ReadOnlySpan<byte> field = rest[..(int)count];
        rest = rest[(int)count..];
        return field;
    }

    public byte Byte() => Bytes(1)[0];

    public int UInt16() => BinaryPrimitives.ReadUInt16BigEndian(Bytes(2));

    public uint UInt32() => BinaryPrimitives.ReadUInt32BigEndian(Bytes(4));

    public ulong UInt64() => BinaryPrimitives.ReadUInt64BigEndian(Bytes(8));

    public double Float32() => BinaryPrimitives.ReadSingleBigEndian(Bytes(4));

    public double Float64() => BinaryPrimitives.ReadDoubleBigEndian(Bytes(8));

    public Vec3 Vector() => new(Float32(), Float32(), Float32());

    /// <summary>A field that ends at its first zero, or fills its length.</summary>
    public string Text(long length)
    {
        ReadOnlySpan<byte> field = Bytes(length);
        return Encoding.UTF8.GetString(field.IndexOf((byte)0) is >= 0 and var end ? field[..end] : field);
    }
}

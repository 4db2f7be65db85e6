using System.Globalization;
using System.Text;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Meshes;

/// <summary>Walks a file that mixes words, lines and raw bytes.</summary>
internal sealed class MeshScanner(byte[] bytes)
{
    private int position;

    public int Remaining => bytes.Length - position;

    /// <summary>The next word in upper case; empty at the end.</summary>
    public string Word() => Encoding.Latin1.GetString(Token()).ToUpperInvariant();

    public string PeekWord()
    {
        (int start, string word) = (position, Word());
        position = start;
        return word;
    }

    public double Number()
    {
        ReadOnlySpan<byte> token = Token();
        return double.TryParse(token, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
            : throw (token.IsEmpty ? CutShort()
                : new FiduciaException(
                    $"{Spelling.Quote(Encoding.Latin1.GetString(token))} should be a number with a decimal point."));
    }

    public Vec3 Vector() => new(Number(), Number(), Number());

    /// <summary>A count of things still to come, each of which takes a byte at least.</summary>
    public int Count() => Number() is var count && count >= 0 && count <= Remaining ? (int)count : throw CutShort();

    /// <summary>The rest of the line, without its end.</summary>
    public string Line()
    {
        int length = bytes.AsSpan(position).IndexOfAny("\r\n"u8);
        string line = Encoding.Latin1.GetString(Bytes(length < 0 ? Remaining : length));
        position += bytes.AsSpan(position).StartsWith("\r\n"u8) ? 2 : Math.Min(1, Remaining);
        return line;
    }

    public ReadOnlySpan<byte> Bytes(long count)
    {
        position += count <= Remaining ? (int)count : throw CutShort();
        return bytes.AsSpan(position - (int)count, (int)count);
    }

    public static FiduciaException CutShort() => new("it ends too soon. The file may be cut short.");

    private ReadOnlySpan<byte> Token()
    {
        int blanks = bytes.AsSpan(position).IndexOfAnyExceptInRange((byte)0, (byte)' ');
        position += blanks < 0 ? Remaining : blanks;
        int length = bytes.AsSpan(position).IndexOfAnyInRange((byte)0, (byte)' ');
        return Bytes(length < 0 ? Remaining : length);
    }
}

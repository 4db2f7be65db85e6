using System.Buffers.Binary;

namespace Fiducia.Formats.Wfdb;

/// <summary>How a signal file packs its samples: so many samples of so many bits in a group of so many bytes.</summary>
internal sealed record WfdbFormat(int Code, int Bits, int GroupSamples, int GroupBytes)
{
    /// <summary>Its samples are differences, so no value is set aside to mean invalid.</summary>
    public const int Differences = 8;

    private static readonly WfdbFormat[] Known =
    [
        new(Differences, 8, 1, 1), new(16, 16, 1, 2), new(24, 24, 1, 3), new(32, 32, 1, 4), new(61, 16, 1, 2),
        new(80, 8, 1, 1), new(160, 16, 1, 2), new(212, 12, 2, 3), new(310, 10, 3, 4), new(311, 10, 3, 4),
    ];

    /// <summary>The most negative value marks an invalid sample.</summary>
    public long Invalid => Code == Differences ? long.MinValue : -(1L << (Bits - 1));

    public static WfdbFormat? Find(int code) => Array.Find(Known, format => format.Code == code);

    public static string Refusal(int code) => code is 508 or 516 or 524
        ? $"it is compressed with FLAC (format {code}), which is not supported. Convert it to format 16, as with WFDB's xform"
        : $"format {code} is not a WFDB signal format";

    /// <summary>A file may end inside a group. In format 310 the second sample needs all four bytes.</summary>
    public long SamplesIn(long bytes) =>
        bytes / GroupBytes * GroupSamples + (Code == 310 ? bytes % GroupBytes / 2 : bytes % GroupBytes * 8 / Bits);

    /// <summary>Unpacks whole groups.</summary>
    public void Decode(ReadOnlySpan<byte> bytes, Span<int> samples)
    {
        for (int at = 0, next = 0; at < bytes.Length; at += GroupBytes, next += GroupSamples)
        {
            var group = bytes[at..];
            switch (Code)
            {
                case 212:
                    samples[next] = Signed(group[0] | group[1] << 8);
                    samples[next + 1] = Signed(group[2] | group[1] >> 4 << 8);
                    break;
                case 310:
                    int low = group[0] | group[1] << 8, high = group[2] | group[3] << 8;
                    (samples[next], samples[next + 1]) = (Signed(low >> 1), Signed(high >> 1));
                    samples[next + 2] = Signed(low >> 11 | high >> 11 << 5);
                    break;
                case 311:
                    int word = BinaryPrimitives.ReadInt32LittleEndian(group);
                    (samples[next], samples[next + 1], samples[next + 2]) = (Signed(word), Signed(word >> 10), Signed(word >> 20));
                    break;
                default:
                    samples[next] = Single(group);
                    break;
            }
        }
    }

    private int Single(ReadOnlySpan<byte> bytes) => Code switch
    {
        16 => BinaryPrimitives.ReadInt16LittleEndian(bytes),
        24 => Signed(bytes[0] | bytes[1] << 8 | bytes[2] << 16),
        32 => BinaryPrimitives.ReadInt32LittleEndian(bytes),
        61 => BinaryPrimitives.ReadInt16BigEndian(bytes),
        80 => bytes[0] - 128,
        160 => BinaryPrimitives.ReadUInt16LittleEndian(bytes) - 32768,
        _ => (sbyte)bytes[0],
    };

    /// <summary>The low bits as two's complement.</summary>
    private int Signed(int value) => value << (32 - Bits) >> (32 - Bits);
}

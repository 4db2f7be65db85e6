using System.Buffers.Binary;

namespace Fiducia.Formats.Dicom;

/// <summary>DICOM's RLE (PS3.5, annex G): a PackBits segment for each byte of the samples, the most significant first.</summary>
internal static class RunLengthDecoder
{
    private const int HeaderLength = 64;

    /// <summary>The most that one byte of a segment can stand for.</summary>
    public const int MostExpansion = 64;

    /// <summary>False if the frame is damaged.</summary>
    public static bool TryDecode(ReadOnlySpan<byte> frame, int bytesPerSample, Span<ushort> samples)
    {
        if (frame.Length < HeaderLength || BinaryPrimitives.ReadUInt32LittleEndian(frame) != bytesPerSample)
        {
            return false;
        }

        var plane = new byte[samples.Length];
        for (int segment = 1; segment <= bytesPerSample; segment++)
        {
            long start = BinaryPrimitives.ReadUInt32LittleEndian(frame[(4 * segment)..]);
            long end = segment < bytesPerSample
                ? BinaryPrimitives.ReadUInt32LittleEndian(frame[(4 * segment + 4)..]) : frame.Length;
            if (start < HeaderLength || start > end || end > frame.Length || !TryUnpack(frame[(int)start..(int)end], plane))
            {
                return false;
            }

            for (int i = 0; i < samples.Length; i++)
            {
                samples[i] = (ushort)(samples[i] << 8 | plane[i]);
            }
        }

        return true;
    }

    private static bool TryUnpack(ReadOnlySpan<byte> packed, Span<byte> plane)
    {
        while (!plane.IsEmpty && packed.Length >= 2)
        {
            int code = (sbyte)packed[0], count = code == sbyte.MinValue ? 0 : Math.Min(Math.Abs(code) + 1, plane.Length);
            if (code >= 0)
            {
                count = Math.Min(count, packed.Length - 1);
                packed.Slice(1, count).CopyTo(plane);
            }
            else
            {
                plane[..count].Fill(packed[1]);
            }

            packed = packed[(1 + (code >= 0 ? count : Math.Min(count, 1)))..];
            plane = plane[count..];
        }

        return plane.IsEmpty;
    }
}

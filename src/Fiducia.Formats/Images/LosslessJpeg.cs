using System.Buffers.Binary;
using System.Numerics.Tensors;

namespace Fiducia.Formats.Images;

/// <summary>
/// Lossless JPEG (T.81, annex H), with all seven predictors, the point transform and restart intervals. Damaged data throws
/// <see cref="InvalidDataException"/>, or an exception of range.
/// </summary>
internal sealed class LosslessJpeg
{
    private const byte LosslessFrame = 0xC3, HuffmanTables = 0xC4, FirstRestart = 0xD0, StartOfScan = 0xDA, RestartInterval = 0xDD;
    private const int LongestCode = 16;

    private readonly byte[] bytes;

    // For each table and each value of the next 16 bits: the code's length above the size of its difference.
    private readonly ushort[]?[] tables = new ushort[4][];
    private ushort[] table = [];
    private int precision, predictor, pointTransform, restartSamples;
    private int position = 2, bitCount, paddingBits;
    private ulong bits;

    private LosslessJpeg(byte[] bytes) => this.bytes = bytes;

    public int Columns { get; private set; }

    public int Rows { get; private set; }

    /// <summary>Reads the headers. Null for another kind of JPEG.</summary>
    public static LosslessJpeg? Open(byte[] bytes)
    {
        var jpeg = new LosslessJpeg(bytes);
        return jpeg.ReadHeaders() ? jpeg : null;
    }

    public void Decode(Span<ushort> samples)
    {
        int restartRows = restartSamples == 0 ? Rows : restartSamples / Columns;
        Check(restartSamples % Columns == 0, "Its restart interval is not a whole number of rows.");
        for (int row = 0; row < Rows; row++)
        {
            Span<ushort> line = samples.Slice(row * Columns, Columns);
            if (row % restartRows != 0)
            {
                DecodeLine(line, samples.Slice((row - 1) * Columns, Columns));
                continue;
            }

            if (row > 0)
            {
                Restart(row / restartRows - 1);
            }

            // An interval's first line has nothing above it, and starts from half the range.
            for (int column = 0, left = 1 << (precision - pointTransform - 1); column < Columns; column++)
            {
                left = line[column] = (ushort)(left + NextDifference());
            }
        }

        EndInterval();
        TensorPrimitives.ShiftLeft<ushort>(samples, pointTransform, samples);
    }

    private static void Check(bool holds, string fault)
    {
        if (!holds)
        {
            throw new InvalidDataException(fault);
        }
    }

    private void DecodeLine(Span<ushort> line, ReadOnlySpan<ushort> lineAbove)
    {
        int left = line[0] = (ushort)(lineAbove[0] + NextDifference());
        for (int column = 1; column < line.Length; column++)
        {
            int above = lineAbove[column], corner = lineAbove[column - 1];
            int predicted = predictor switch
            {
                1 => left,
                2 => above,
                3 => corner,
                4 => left + above - corner,
                5 => left + ((above - corner) >> 1),
                6 => above + ((left - corner) >> 1),
                _ => (left + above) >> 1,
            };
            left = line[column] = (ushort)(predicted + NextDifference());
        }
    }

    private bool ReadHeaders()
    {
        while (true)
        {
            byte marker = NextMarker();
            ReadOnlySpan<byte> segment = bytes.AsSpan(position + 2, BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(position)) - 2);
            position += 2 + segment.Length;
            switch (marker)
            {
                case LosslessFrame:
                    Check(segment[5] == 1, "It is a colour image.");
                    precision = segment[0];
                    (Rows, Columns) = (segment[1] << 8 | segment[2], segment[3] << 8 | segment[4]);
                    break;
                case HuffmanTables:
                    ReadTables(segment);
                    break;
                case >= 0xC0 and <= 0xCF:
                    return false;
                case RestartInterval:
                    restartSamples = BinaryPrimitives.ReadUInt16BigEndian(segment);
                    break;
                case StartOfScan:
                    (predictor, pointTransform) = (segment[3], segment[5] & 15);
                    Check(predictor is >= 1 and <= 7 && precision <= 16 && pointTransform < precision, "Its scan header is damaged.");
                    table = tables[segment[2] >> 4] ?? throw new InvalidDataException("It lacks its Huffman table.");
                    return true;
            }
        }
    }

    private void ReadTables(ReadOnlySpan<byte> segment)
    {
        while (segment.Length > LongestCode)
        {
            ushort[] lookup = tables[segment[0] & 3] = new ushort[1 << LongestCode];
            int next = 1 + LongestCode;
            for (int length = 1, start = 0; length <= LongestCode; length++)
            {
                for (int i = 0, span = 1 << (LongestCode - length); i < segment[length]; i++, start += span)
                {
                    lookup.AsSpan(start, span).Fill((ushort)(length << 8 | segment[next++]));
                }
            }

            segment = segment[next..];
        }
    }

    private byte NextMarker()
    {
        while (bytes[position] != 0xFF || bytes[position + 1] is 0 or 0xFF)
        {
            position++;
        }

        position += 2;
        return bytes[position - 1];
    }

    private void Restart(int interval)
    {
        EndInterval();
        Check(NextMarker() == FirstRestart + interval % 8, "A restart marker is missing.");
        (bits, bitCount, paddingBits) = (0, 0, 0);
    }

    private void EndInterval() => Check(bitCount >= paddingBits, "Its data ends before its last pixel.");

    private int NextDifference()
    {
        if (bitCount < 2 * LongestCode)
        {
            Refill();
        }

        int entry = table[(int)(bits >> (bitCount - LongestCode)) & 0xFFFF], size = entry & 0xFF;
        Check(entry != 0 && size <= 16, "Its data is damaged.");
        bitCount -= entry >> 8;
        if (size is 0 or 16)
        {
            return size == 0 ? 0 : 1 << 15;
        }

        bitCount -= size;
        int value = (int)(bits >> bitCount) & ((1 << size) - 1);
        return value >> (size - 1) == 1 ? value : value - (1 << size) + 1;
    }

    // A zero after FF is stuffing. Anything else after it is a marker, beyond which zeros stand in.
    private void Refill()
    {
        for (; bitCount <= 56; bitCount += 8)
        {
            bool ended = position >= bytes.Length
                || bytes[position] == 0xFF && (position + 1 == bytes.Length || bytes[position + 1] != 0);
            bits = bits << 8 | (ended ? 0u : bytes[position]);
            paddingBits += ended ? 8 : 0;
            position += ended ? 0 : bytes[position] == 0xFF ? 2 : 1;
        }
    }
}

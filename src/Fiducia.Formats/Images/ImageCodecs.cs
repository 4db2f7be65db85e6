using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using JpegLibrary;
using Sdcb.SimdCodecs.Abstractions;
using Sdcb.SimdCodecs.Jpeg;
using Sdcb.SimdCodecs.Jpeg2000;
using Sdcb.SimdCodecs.Png;

namespace Fiducia.Formats.Images;

internal readonly record struct DecodedImage(int Columns, int Rows, ushort[] Samples);

/// <summary>
/// The codec packages behind one door: sizes are checked before anything is allocated, and failures get a plain message.
/// </summary>
internal static class ImageCodecs
{
    public const int MaxSide = 4096, MaxBytes = 128 << 20;

    /// <summary>A PNG or JPEG file, as its brightness. A size, if given, is the one that it must have.</summary>
    public static DecodedImage Decode(byte[] bytes, string name, (int, int)? size = null) =>
        PngImageDecoder.CanDecode(bytes) ? DecodePng(bytes, name, size)
        : bytes is [0xFF, 0xD8, ..] ? DecodeJpeg(bytes, name, size)
        : throw new FiduciaException($"{name} is neither a PNG nor a JPEG image.");

    /// <summary>Baseline, extended, progressive or lossless. Of a colour image, the first component: its luminance.</summary>
    public static DecodedImage DecodeJpeg(byte[] bytes, string name, (int, int)? size) => Guarded(name, "JPEG", () =>
    {
        // The package decodes only some of the lossless predictors rightly, and says nothing of the rest.
        if (LosslessJpeg.Open(bytes) is { } lossless)
        {
            DecodedImage exact = Allocate(lossless.Columns, lossless.Rows, name, size);
            lossless.Decode(exact.Samples);
            return exact;
        }

        var decoder = new JpegLibrary.JpegDecoder();
        decoder.SetInput(bytes);
        decoder.Identify();
        DecodedImage image = Allocate(decoder.Width, decoder.Height, name, size);
        decoder.SetOutputWriter(new FirstComponent(image, decoder));
        decoder.Decode();
        return image;
    });

    /// <summary>Signed samples come as two's complement.</summary>
    public static DecodedImage DecodeJpeg2000(byte[] bytes, string name, (int, int)? size) => Guarded(name, "JPEG 2000", () =>
    {
        // The decoder refuses signed samples. Unsigned ones differ only by a shift of half the range (T.800, G.1.2),
        // so the sign bit of the first component's Ssiz is cleared, and the shift is then taken off again.
        const int Ssiz = 42, SignBit = 0x80;
        bool isSigned = bytes.Length > Ssiz && Jpeg2000Decoder.IsCodestream(bytes) && bytes[Ssiz] >= SignBit;
        if (isSigned)
        {
            bytes[Ssiz] -= SignBit;
        }

        Jpeg2000Info info = Jpeg2000Decoder.ReadInfo(bytes);
        Check(info.Width, info.Height, name, size);
        ushort[] samples = info.Components == 1 ? Jpeg2000Decoder.Decode(bytes).Samples
            : throw new FiduciaException($"{name} is a colour image. Export the original grey run.");
        TensorPrimitives.Subtract(samples, (ushort)(isSigned ? 1 << (info.BitDepth - 1) : 0), samples);
        return new DecodedImage(info.Width, info.Height, samples);
    });

    public static byte[] EncodePng(ReadOnlySpan<byte> grey, int columns, int rows) =>
        PngWriter.EncodeGray8(grey, columns, rows, ReadOnlySpan<byte>.Empty);

    public static byte[] EncodeJpeg(ReadOnlySpan<byte> grey, int columns, int rows, int quality) =>
        Sdcb.SimdCodecs.Jpeg.JpegEncoder.Encode(grey, columns, rows, 1, new JpegEncodeOptions { Quality = quality });

    private static DecodedImage DecodePng(byte[] bytes, string name, (int, int)? size) => Guarded(name, "PNG", () =>
    {
        DecodedImage image = PngImageDecoder.TryReadInfo(bytes, out ImageInfo info) ? Allocate(info.Width, info.Height, name, size)
            : throw new InvalidDataException("Its header is damaged.");
        using IDecodedImage decoded = PngImageDecoder.Decode(bytes);
        return decoded.TryCopyTo(MemoryMarshal.AsBytes(image.Samples.AsSpan()), 0, PixelFormat.Gray16) ? image
            : throw new NotSupportedException("It has no grey form.");
    });

    private static DecodedImage Allocate(int columns, int rows, string name, (int, int)? size)
    {
        Check(columns, rows, name, size);
        return new DecodedImage(columns, rows, new ushort[columns * rows]);
    }

    private static void Check(int columns, int rows, string name, (int Columns, int Rows)? size)
    {
        if (size is { } expected && expected != (columns, rows))
        {
            throw new FiduciaException(
                $"{name} is {columns} × {rows} pixels, but the run is {expected.Columns} × {expected.Rows}.");
        }

        if (columns is < 1 or > MaxSide || rows is < 1 or > MaxSide)
        {
            throw new FiduciaException($"{name} is {columns} × {rows} pixels; Fiducia reads up to {MaxSide} × {MaxSide}.");
        }
    }

    // The packages signal damaged data by many kinds of exception.
    private static DecodedImage Guarded(string name, string format, Func<DecodedImage> decode)
    {
        try
        {
            return decode();
        }
        catch (Exception error) when (error is not (FiduciaException or OperationCanceledException))
        {
            throw new FiduciaException(
                $"{name} cannot be decoded as {format}: {error.Message} Export it again, uncompressed if you can.", error);
        }
    }

    private sealed class FirstComponent(DecodedImage image, JpegLibrary.JpegDecoder decoder) : JpegBlockOutputWriter
    {
        private const int Side = 8;

        // The inverse cosine transform overshoots its range.
        private readonly int most = (1 << decoder.Precision) - 1;

        public override void WriteBlock(ref short blockRef, int componentIndex, int x, int y)
        {
            ReadOnlySpan<short> block = MemoryMarshal.CreateReadOnlySpan(ref blockRef, Side * Side);
            for (int row = 0; componentIndex == 0 && row < Math.Min(Side, image.Rows - y); row++)
            {
                for (int column = 0; column < Math.Min(Side, image.Columns - x); column++)
                {
                    image.Samples[(y + row) * image.Columns + x + column] = (ushort)Math.Clamp(block[row * Side + column], 0, most);
                }
            }
        }
    }
}

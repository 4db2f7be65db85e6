using System.Numerics.Tensors;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;
using Fiducia.Numerics;

namespace Fiducia.Jobs.Fluoroscopy;

/// <summary>Turns frames into 8-bit pictures for people, all with the grey scale that suits one of them.</summary>
internal sealed class XrayPicture
{
    // The share of the pixels that may be black, and that may be white. A catheter's electrodes are fewer than 1 in 1000.
    private const double Clipped = 0.0002;
    private const int Quality = 70;

    private readonly Window window;
    private readonly int step;
    private readonly double black, range;

    /// <summary>Shows a window of the frames, binned to at most <paramref name="side"/> pixels each way.</summary>
    public XrayPicture(XrayImage example, Window window, int side)
    {
        (this.window, step) = (window, (Math.Max(window.Columns, window.Rows) + side - 1) / side);
        double[] values = [.. Crop(example).Values.ToArray().Select(value => (double)value)];
        black = Statistics.QuantileInPlace(values, Clipped);
        range = Math.Max(1, Statistics.QuantileInPlace(values, 1 - Clipped) - black);
    }

    /// <summary>Whether a file says that its pixels carry text, which may name the patient.</summary>
    public static bool HasBurnedInText(IFrameSource? images) =>
        (images as DicomImage)?.Attributes.Text(DicomTag.BurnedInAnnotation) == "YES";

    public byte[] Png(XrayImage image) => Encode(image, (grey, columns, rows) => ImageCodecs.EncodePng(grey, columns, rows));

    public string JpegAddress(XrayImage image)
    {
        byte[] jpeg = Encode(image, (grey, columns, rows) => ImageCodecs.EncodeJpeg(grey, columns, rows, Quality));
        return "data:image/jpeg;base64," + Convert.ToBase64String(jpeg);
    }

    private byte[] Encode(XrayImage image, Func<byte[], int, int, byte[]> encode)
    {
        Raster raster = Crop(image);
        byte[] grey = Array.ConvertAll(raster.Values.ToArray(), value =>
            (byte)Math.Clamp(byte.MaxValue * (value - black) / range, 0, byte.MaxValue));
        return encode(grey, raster.Columns, raster.Rows);
    }

    private Raster Crop(XrayImage image)
    {
        Raster cropped = new(window.Columns, window.Rows), binned = new();
        for (int row = 0; row < window.Rows; row++)
        {
            TensorPrimitives.ConvertTruncating(
                image.Samples.Span.Slice((window.Top + row) * image.Columns + window.Left, window.Columns), cropped.Row(row));
        }

        binned.Bin(cropped, Math.Min(step, Math.Min(window.Columns, window.Rows)));
        return binned;
    }
}

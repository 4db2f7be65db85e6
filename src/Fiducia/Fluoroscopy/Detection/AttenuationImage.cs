using System.Numerics.Tensors;

namespace Fiducia.Fluoroscopy;

/// <summary>
/// A frame as −ln(brightness), in which shadows add, binned so that the catheter is a chosen number of pixels wide.
/// </summary>
internal sealed class AttenuationImage
{
    // Added to the brightness as a share of its mean, so that black has a logarithm and its noise stays bounded.
    private const float Veil = 0.05f;

    public Raster Raster { get; } = new();

    /// <summary>How many of the frame's pixels make one of these, each way.</summary>
    public int Binning { get; private set; } = 1;

    public void Load(Raster brightness, double binning)
    {
        Binning = Math.Max(1, (int)Math.Round(binning));
        Raster.Bin(brightness, Binning);
        Span<float> values = Raster.Values;
        float mean = Math.Max(TensorPrimitives.Sum(values) / values.Length, float.Epsilon * 1e12f);
        TensorPrimitives.Add(values, Veil * mean, values);
        TensorPrimitives.Log(values, values);
        TensorPrimitives.Negate(values, values);
    }

    public Pixel FromFrame(Pixel pixel) => 1.0 / Binning * (pixel - Corner);

    public Pixel ToFrame(Pixel binned) => Binning * binned + Corner;

    private Pixel Corner => new((Binning - 1) / 2.0, (Binning - 1) / 2.0);
}

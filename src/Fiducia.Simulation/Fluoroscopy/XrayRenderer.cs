using System.Numerics.Tensors;
using Fiducia.Fluoroscopy;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Fluoroscopy;

/// <summary>
/// Makes one plane's images. It shares no shadow model with the detector: catheters are curved, seen in perspective and
/// more opaque, and each is cut into small blocks whose attenuation is spread over the pixels that they land on.
/// </summary>
internal sealed class XrayRenderer
{
    // Per millimetre.
    private const double Metal = 0.7, Shaft = 0.06;

    // In millimetres: the blocks' sides along and across a catheter, how much of it is drawn, and the detector's blur.
    private const double Slice = 0.1, Block = 0.18, DrawnLength = 130, Unsharpness = 0.3;

    // The rows by which a full breath moves the background, and the scattered share of the unattenuated X-rays.
    private const int BreathRows = 6;
    private const float Scatter = 0.04f;

    private readonly CArm arm;
    private readonly XrayView view;
    private readonly Raster background, depth;

    public XrayRenderer(CArm arm, int size, SeededRandom anatomy)
    {
        (this.arm, view) = (arm, arm.ToView());
        background = Thorax.Project(
            (arm with { Centre = arm.Centre + new Pixel(0, BreathRows + 1) }).ToView(), size, size + BreathRows + 2, anatomy);
        depth = new Raster(size, size);
    }

    /// <summary>An 8-bit image whose grey is the square root of the X-rays counted, which evens out their noise.</summary>
    public XrayImage Render(double time, IEnumerable<(XrayCatheter Shape, CatheterPath Path)> catheters, double breath,
        double photons, SeededRandom noise)
    {
        double top = BreathRows * (1 - breath);
        Span<float> values = depth.Values;
        ReadOnlySpan<float> behind = background.Values[((int)top * depth.Columns)..];
        TensorPrimitives.Lerp(behind[..values.Length], behind.Slice(depth.Columns, values.Length), (float)(top % 1), values);
        foreach (var (shape, path) in catheters)
        {
            Draw(shape, path, time);
        }

        TensorPrimitives.Negate(values, values);
        TensorPrimitives.Exp(values, values);
        depth.Blur(Unsharpness / arm.ColumnSpacing);

        // The square root of a Poisson count is nearly normal, with a standard deviation of ½.
        const double White = 225;
        double sigma = 0.5 / Math.Sqrt(photons);
        var samples = new ushort[values.Length];
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = (ushort)Math.Clamp(
                White * (Math.Sqrt(values[i] + Scatter) + noise.Gaussian(sigma)) + 0.5, 0, byte.MaxValue);
        }

        return new XrayImage(depth.Columns, depth.Rows, samples);
    }

    private void Draw(XrayCatheter shape, CatheterPath path, double time)
    {
        int blocks = (int)Math.Ceiling(shape.Radius / Block);
        foreach (var (fromTip, centre, axis) in path.Slices(time, Slice, DrawnLength))
        {
            // Each slice's lattice is turned by its own angle, so that the lattices leave no pattern.
            Vec3 first = Rotation.FromRotationVector(17 * fromTip * axis) * axis.Perpendicular();
            Pixel middle = view.Project(centre), scale = view.MagnificationAt(centre);
            Pixel one = view.Project(centre + Block * first) - middle;
            Pixel other = view.Project(centre + Block * axis.Cross(first)) - middle;
            double rounding = Math.Max(0, shape.Radius - fromTip);
            double limit = (shape.Radius * shape.Radius - rounding * rounding) / (Block * Block);
            bool isMetal = Array.Exists(shape.Bands, band => fromTip >= band.FromTip && fromTip < band.End);
            double amount = (isMetal ? Metal : Shaft) * Slice * Block * Block * scale.Column * scale.Row;
            for (double i = 0.5 - blocks; i < blocks; i++)
            {
                for (double j = 0.5 - blocks; j < blocks; j++)
                {
                    if (i * i + j * j < limit)
                    {
                        Spread(middle + i * one + j * other, amount);
                    }
                }
            }
        }
    }

    private void Spread(Pixel place, double amount)
    {
        if (place.Column >= 0 && place.Row >= 0 && place.Column < depth.Columns - 1 && place.Row < depth.Rows - 1)
        {
            int column = (int)place.Column, row = (int)place.Row;
            double right = place.Column - column, lower = (place.Row - row) * amount, upper = amount - lower;
            depth[column, row] += (float)(upper * (1 - right));
            depth[column + 1, row] += (float)(upper * right);
            depth[column, row + 1] += (float)(lower * (1 - right));
            depth[column + 1, row + 1] += (float)(lower * right);
        }
    }
}

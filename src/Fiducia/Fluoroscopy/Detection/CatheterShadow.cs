using System.Runtime.CompilerServices;

namespace Fiducia.Fluoroscopy;

/// <summary>
/// Casts parallel rays through a straight catheter. In the image x runs back along the catheter from the centre of the tip
/// electrode, and y across it, in millimetres. The foreshortening f is the sine of the angle between catheter and beam.
/// </summary>
internal static class CatheterShadow
{
    // Per millimetre, as the detector sees them through the body. Correlation forgives a factor of two.
    private const double MetalAttenuation = 0.5, ShaftAttenuation = 0.07;

    // Scattered X-rays fill a shadow with this share of the direct ones.
    private const float Scatter = 0.1f;

    // The focal spot and the detector blur by about this many millimetres.
    private const double Unsharpness = 0.25;

    // The shaft is taken to stay straight this far behind the last electrode.
    private const double ShaftLength = 12;

    /// <summary>
    /// The attenuation on a grid: <paramref name="place"/> gives x and y of a column and row, about a pitch apart.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Raster Render(
        XrayCatheter shape, double foreshortening, int columns, int rows, double pitch,
        Func<double, double, (double X, double Y)> place)
    {
        const int Fine = 2, Border = 2;
        var rays = new Raster(Fine * (columns + 2 * Border), Fine * (rows + 2 * Border));
        for (int row = 0; row < rays.Rows; row++)
        {
            for (int column = 0; column < rays.Columns; column++)
            {
                var (x, y) = place((column + 0.5) / Fine - 0.5 - Border, (row + 0.5) / Fine - 0.5 - Border);
                rays[column, row] = (float)Math.Exp(-Depth(shape, foreshortening, x, y));
            }
        }

        rays.Blur(Fine * Unsharpness / pitch);
        Raster binned = new(), shadow = new(columns, rows);
        binned.Bin(rays, Fine);
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                shadow[column, row] = -MathF.Log((binned[column + Border, row + Border] + Scatter) / (1 + Scatter));
            }
        }

        return shadow;
    }

    /// <summary>The line integral of attenuation along one ray. An f above 1 stretches a side view.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Depth(XrayCatheter shape, double foreshortening, double x, double y)
    {
        double radius = shape.Radius, halfChordSquared = radius * radius - y * y;
        if (halfChordSquared <= 0)
        {
            return 0;
        }

        // At t along the ray, a point is s = x f + t g behind the origin and x g − t f off the axis.
        double f = Math.Clamp(foreshortening, 1e-6, 1 - 1e-12), g = Math.Sqrt(1 - f * f), halfChord = Math.Sqrt(halfChordSquared);
        x /= Math.Max(1, foreshortening);
        double origin = shape.Used[0].Centre;
        double Crossing(double fromTip) => (fromTip - origin - x * f) / g;

        // The tube behind the round end, and the ball that forms that end, together make a convex body.
        double enter = Math.Max((x * g - halfChord) / f, Crossing(radius));
        double leave = Math.Min((x * g + halfChord) / f, Crossing(shape.Used[^1].End + ShaftLength));
        double ballX = x - (radius - origin) * f, ballT = (radius - origin) * g;
        if (ballX * ballX < halfChordSquared)
        {
            double half = Math.Sqrt(halfChordSquared - ballX * ballX);
            (enter, leave) = enter < leave ? (Math.Min(enter, ballT - half), Math.Max(leave, ballT + half))
                : (ballT - half, ballT + half);
        }

        double depth = ShaftAttenuation * Math.Max(0, leave - enter);
        foreach (ElectrodeBand band in shape.Bands)
        {
            double inside = Math.Min(leave, Crossing(band.End)) - Math.Max(enter, Crossing(band.FromTip));
            depth += (MetalAttenuation - ShaftAttenuation) * Math.Max(0, inside);
        }

        return depth;
    }
}

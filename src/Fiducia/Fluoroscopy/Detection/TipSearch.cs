using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Fiducia.Fluoroscopy;

/// <summary>Finds places that look like the tip electrode, with templates of it in each direction and end on.</summary>
internal sealed class TipSearch
{
    private const int Directions = 12;
    private const double UsualForeshortening = 0.9, LeastScore = 0.35;

    // In diameters: the background around the shadow that is part of a template.
    private const double Margin = 0.45;

    private readonly MaskedCorrelation correlation = new();
    private readonly Raster scores = new(), best = new();
    private readonly int reach, spacing;

    /// <param name="shape">The catheter.</param>
    /// <param name="scale">Columns and rows to the millimetre in the images that will be searched.</param>
    public TipSearch(XrayCatheter shape, Pixel scale)
    {
        Scale = scale;
        double width = shape.Radius + Margin * shape.Diameter, most = Math.Max(scale.Column, scale.Row);
        double straight = Math.Max(0, UsualForeshortening * shape.Used[0].Centre - shape.Radius);
        reach = (int)Math.Ceiling((straight + width) * most);
        spacing = Math.Max(1, (int)Math.Round(shape.Radius * most));
        Templates = [.. Enumerable.Range(0, Directions)
            .Select(k => Render(2 * Math.PI * k / Directions, UsualForeshortening, straight)), Render(0, 0, 0)];

        MaskedTemplate Render(double angle, double foreshortening, double halfLength)
        {
            var (sin, cos) = Math.SinCos(angle);
            (double X, double Y) Place(double column, double row)
            {
                double right = (column - reach) / scale.Column, down = (row - reach) / scale.Row;
                return (right * cos + down * sin, down * cos - right * sin);
            }

            Raster shadow = CatheterShadow.Render(shape, foreshortening, 2 * reach + 1, 2 * reach + 1, 1 / most, Place);
            for (int i = 0; i < shadow.Values.Length; i++)
            {
                var (x, y) = Place(i % shadow.Columns, i / shadow.Columns);
                shadow.Values[i] = double.Hypot(Math.Max(0, Math.Abs(x) - halfLength), y) <= width ? shadow.Values[i] : float.NaN;
            }

            return new MaskedTemplate(shadow);
        }
    }

    public Pixel Scale { get; }

    public MaskedTemplate[] Templates { get; }

    /// <summary>The best local maxima in a window, as centres of the tip electrode to a fraction of a pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public List<Pixel> Find(Raster image, Window window, int count)
    {
        Window region = new Window(window.Left - reach, window.Top - reach, window.Right + reach, window.Bottom + reach)
            .Within(new Window(0, 0, image.Columns, image.Rows));
        if (Math.Min(region.Columns, region.Rows) < 2 * reach + 3)
        {
            return [];
        }

        correlation.Load(image, region);
        correlation.Score(Templates[0], best);
        foreach (MaskedTemplate template in Templates.AsSpan(1))
        {
            correlation.Score(template, scores);
            TensorPrimitives.Max(best.Values, scores.Values, best.Values);
        }

        var peaks = new List<(float Score, Pixel Place)>();
        for (int row = 1; row < best.Rows - 1; row++)
        {
            for (int column = 1; column < best.Columns - 1; column++)
            {
                float score = best[column, row];
                if (score > LeastScore && IsPeak(column, row))
                {
                    peaks.Add((score, new Pixel(
                        region.Left + reach + column + Vertex(best[column - 1, row], score, best[column + 1, row]),
                        region.Top + reach + row + Vertex(best[column, row - 1], score, best[column, row + 1]))));
                }
            }
        }

        return [.. peaks.OrderByDescending(peak => peak.Score).Take(count).Select(peak => peak.Place)];
    }

    // Of the parabola through three evenly spaced values.
    private static double Vertex(double before, double at, double after) =>
        0.5 * (before - after) / Math.Min(before - 2 * at + after, -1e-9);

    private bool IsPeak(int column, int row)
    {
        float score = best[column, row];
        for (int y = Math.Max(0, row - spacing); y <= Math.Min(best.Rows - 1, row + spacing); y++)
        {
            for (int x = Math.Max(0, column - spacing); x <= Math.Min(best.Columns - 1, column + spacing); x++)
            {
                if (best[x, y] > score)
                {
                    return false;
                }
            }
        }

        return true;
    }
}

using Fiducia.Numerics;

namespace Fiducia.Fluoroscopy;

/// <summary>An image intensifier's pincushion and S distortion, as a polynomial fitted to an imaged grid.</summary>
public sealed class ImageDistortion
{
    // Order 3 is the least that holds a pincushion. Past 7, a grid's residual no longer falls.
    private const int LeastOrder = 3, MostOrder = 7, PointsPerTerm = 3;
    private const int TrimmingRounds = 4, InversionSteps = 12;

    // A grid point this many median misses off was matched to the wrong hole.
    private const double WildMisses = 5;

    private readonly Pixel centre, halfSize;
    private readonly int order;
    private readonly Matrix coefficients;

    /// <summary>
    /// Fits pairs of where a grid point was seen and where a perfect detector would show it. Wild pairs are left out.
    /// </summary>
    /// <exception cref="FiduciaException">The points are too few, or do not cover an area.</exception>
    public ImageDistortion(IReadOnlyList<(Pixel Seen, Pixel Ideal)> grid)
    {
        ArgumentNullException.ThrowIfNull(grid);
        order = Enumerable.Range(LeastOrder, MostOrder - LeastOrder + 1).LastOrDefault(n => PointsPerTerm * Terms(n) <= grid.Count);
        if (order == 0)
        {
            throw new FiduciaException(
                $"A distortion grid needs at least {PointsPerTerm * Terms(LeastOrder)} points; this has {grid.Count}.");
        }

        Pixel low = new(grid.Min(p => p.Seen.Column), grid.Min(p => p.Seen.Row));
        Pixel high = new(grid.Max(p => p.Seen.Column), grid.Max(p => p.Seen.Row));
        (centre, halfSize) = (0.5 * (low + high), 0.5 * (high - low));
        var kept = grid;
        for (int round = 0; round < TrimmingRounds; round++)
        {
            while (!TryFit(kept, out coefficients))
            {
                order = order > LeastOrder ? order - 1
                    : throw new FiduciaException(
                        "The distortion grid's points do not cover an area. Give at least 4 rows and 4 columns.");
            }

            double limit = WildMisses * Statistics.Median(grid.Select(Miss)) + 0.01;
            kept = [.. grid.Where(pair => Miss(pair) <= limit)];
        }

        RmsResidual = Statistics.Rms(kept.Select(Miss));
        if (!(Statistics.Median(kept.Select(pair => Distort(Undistort(pair.Seen)).DistanceTo(pair.Seen))) < 0.1))
        {
            throw new FiduciaException(
                "The grid's ideal places must be in pixels of the same image, not turned, mirrored or scaled.");
        }
    }

    /// <summary>How far the fit misses the grid points that it kept, in pixels.</summary>
    public double RmsResidual { get; }

    internal Pixel Undistort(Pixel seen)
    {
        Span<double> terms = stackalloc double[Terms(order)];
        WriteTerms(seen, terms);
        return seen + new Pixel(Dense.Dot(coefficients.Row(0), terms), Dense.Dot(coefficients.Row(1), terms));
    }

    // The shift changes slowly across the image, so the fixed point attracts.
    internal Pixel Distort(Pixel ideal)
    {
        Pixel seen = ideal;
        for (int i = 0; i < InversionSteps; i++)
        {
            seen += ideal - Undistort(seen);
        }

        return seen;
    }

    private static int Terms(int order) => (order + 1) * (order + 2) / 2;

    private double Miss((Pixel Seen, Pixel Ideal) pair) => Undistort(pair.Seen).DistanceTo(pair.Ideal);

    private bool TryFit(IReadOnlyList<(Pixel Seen, Pixel Ideal)> grid, out Matrix fitted)
    {
        int count = Terms(order);
        Matrix design = new(grid.Count, count + 2), normal = new(count + 2, count + 2);
        for (int i = 0; i < grid.Count; i++)
        {
            WriteTerms(grid[i].Seen, design.Row(i));
            (design[i, count], design[i, count + 1]) = grid[i].Ideal - grid[i].Seen;
        }

        Dense.AddGram(normal, design);
        fitted = normal.Slice(count, 0, 2, count);
        Matrix factor = normal.Slice(0, 0, count, count);
        if (!Cholesky.TryFactor(factor) || Enumerable.Range(0, count).Any(i => factor[i, i] < 1e-4 * factor[0, 0]))
        {
            return false;
        }

        Cholesky.Solve(factor, fitted.Row(0));
        Cholesky.Solve(factor, fitted.Row(1));
        return true;
    }

    // Beyond the grid the shift of its edge is kept, since a polynomial runs wild there.
    private void WriteTerms(Pixel seen, Span<double> terms)
    {
        double x = Math.Clamp((seen.Column - centre.Column) / halfSize.Column, -1, 1);
        double y = Math.Clamp((seen.Row - centre.Row) / halfSize.Row, -1, 1);
        double power = 1;
        for (int i = 0, next = 0; i <= order; i++, power *= x)
        {
            double term = power;
            for (int j = 0; i + j <= order; j++, term *= y)
            {
                terms[next++] = term;
            }
        }
    }
}

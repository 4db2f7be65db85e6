using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>The blood that catheters with sensors have swept, as points a few mm apart in the resting heart.</summary>
internal sealed class SweptBlood
{
    /// <summary>At their spacing, these fill half a litre.</summary>
    public const int MostPoints = 4096;

    private const double Spacing = 4;

    // In mm: points this much farther than the nearest count 1/e as much towards the direction of the blood.
    private const double Softness = 1.5;

    private readonly Vec3[] points = new Vec3[MostPoints];
    private int count;

    public ReadOnlySpan<Vec3> Points => points.AsSpan(0, count);

    public void Add(Vec3 point)
    {
        // The latest points are the likeliest to be near.
        for (int i = count - 1; i >= 0; i--)
        {
            if ((points[i] - point).LengthSquared < Spacing * Spacing)
            {
                return;
            }
        }

        if (count < MostPoints)
        {
            points[count++] = point;
        }
    }

    public void Clear() => count = 0;

    /// <summary>Infinite when nothing has been swept.</summary>
    public double DistanceTo(Vec3 point)
    {
        double least = double.PositiveInfinity;
        foreach (Vec3 swept in Points)
        {
            least = Math.Min(least, (swept - point).LengthSquared);
        }

        return Math.Sqrt(least);
    }

    /// <summary>The step from the nearest blood out to a point. It is short where blood lies on several sides.</summary>
    public Vec3 Outward(Vec3 point)
    {
        (double nearest, double weights, Vec3 sum) = (DistanceTo(point), 0, Vec3.Zero);
        foreach (Vec3 swept in Points)
        {
            double excess = (point.DistanceTo(swept) - nearest) / Softness, weight = excess < 4 ? Math.Exp(-excess) : 0;
            (weights, sum) = (weights + weight, sum + weight * (point - swept));
        }

        return sum / weights;
    }
}

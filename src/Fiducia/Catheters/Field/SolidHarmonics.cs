using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// The real regular solid harmonics, polynomials with ∇²Y = 0, in Racah's normalisation: the squares of one order sum
/// to (r / <see cref="Radius"/>)²ˡ. Order l takes the places l² to l² + 2l, as m = 0, then the cosine and sine of each m.
/// </summary>
internal sealed class SolidHarmonics
{
    /// <summary>The unit of length in mm, about a heart chamber's size, so that all orders are of like magnitude.</summary>
    public const double Radius = 40;

    private readonly int order;
    private readonly (double Along, double Inward)[] steps;

    public SolidHarmonics(int order)
    {
        this.order = order;
        steps = new (double, double)[CountUpTo(order)];
        for (int l = 1; l <= order; l++)
        {
            for (int m = 0; m < l; m++)
            {
                double norm = Math.Sqrt(l * l - m * m);
                steps[Place(l, m)] = ((2 * l - 1) / norm, Math.Sqrt((l - 1) * (l - 1) - m * m) / norm);
            }

            steps[Place(l, l)].Along = l == 1 ? 1 : Math.Sqrt((2 * l - 1) / (2.0 * l));
        }
    }

    public int Count => steps.Length;

    public static int CountUpTo(int order) => (order + 1) * (order + 1);

    public static int OrderOf(int term) => (int)Math.Sqrt(term);

    /// <summary>Writes every harmonic and its gradient per mm, at a point relative to the expansion's origin.</summary>
    public void Evaluate(Vec3 point, Span<Jet> terms)
    {
        Jet x = new(point.X / Radius, Vec3.UnitX / Radius), y = new(point.Y / Radius, Vec3.UnitY / Radius);
        Jet z = new(point.Z / Radius, Vec3.UnitZ / Radius), squared = x * x + y * y + z * z;
        Jet cosine = new(1, default), sine = default;
        for (int m = 0; m <= order; m++)
        {
            // Y(m, m) ∝ (x + iy)ᵐ.
            if (m > 0)
            {
                double scale = steps[Place(m, m)].Along;
                (cosine, sine) = (scale * (x * cosine - y * sine), scale * (x * sine + y * cosine));
            }

            // Y(l, m) = Y(m, m) · q(l), with √(l² − m²) q(l) = (2l − 1) z q(l − 1) − √((l − 1)² − m²) r² q(l − 2).
            Jet factor = new(1, default), before = default;
            for (int l = m; l <= order; l++)
            {
                int place = Place(l, m);
                if (l > m)
                {
                    (factor, before) = (steps[place].Along * (z * factor) - steps[place].Inward * (squared * before), factor);
                }

                terms[place] = cosine * factor;
                if (m > 0)
                {
                    terms[place + 1] = sine * factor;
                }
            }
        }
    }

    private static int Place(int l, int m) => l * l + Math.Max(0, 2 * m - 1);
}

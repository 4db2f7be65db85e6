namespace Fiducia.Magnetometers;

/// <summary>
/// A field that is symmetric about an axis, at distance ρ from the axis and height z along it, in units of μ0 I/4π.
/// With no current at the point, these four numbers give the whole gradient too.
/// </summary>
/// <param name="Spread">Bρ/ρ, which stays finite on the axis.</param>
/// <param name="Along">Bz.</param>
/// <param name="SpreadSlope">∂(Bρ/ρ)/∂z.</param>
/// <param name="AlongSlope">∂Bz/∂z.</param>
internal readonly record struct AxialField(double Spread, double Along, double SpreadSlope, double AlongSlope)
{
    // The mean converges quadratically: once a term is this small, the next is lost in rounding.
    private const double LastTerm = 1e-5;

    public static AxialField operator +(in AxialField a, in AxialField b) =>
        new(a.Spread + b.Spread, a.Along + b.Along, a.SpreadSlope + b.SpreadSlope, a.AlongSlope + b.AlongSlope);

    public static AxialField operator *(double scale, in AxialField a) =>
        new(scale * a.Spread, scale * a.Along, scale * a.SpreadSlope, scale * a.AlongSlope);

    /// <summary>B = area · (3 z r − r² n)/r⁵.</summary>
    public static AxialField OfDipole(double area, double rho, double z)
    {
        double squared = rho * rho + z * z, cosSquared = z * z / squared;
        return area / (squared * squared * Math.Sqrt(squared))
            * new AxialField(3 * z, 3 * z * z - squared, 3 - 15 * cosSquared, z * (9 - 15 * cosSquared));
    }

    /// <summary>
    /// Biot and Savart's law round a circle of radius R. The distance to the wire is D, with D² = s − q cos φ,
    /// s = R² + ρ² + z² and q = 2Rρ. With Jn = ∮ D⁻ⁿ dφ and Cn = ∮ cos φ D⁻ⁿ dφ / ρ,
    /// Bρ/ρ = R z C3 and Bz = R (R J3 − ρ² C3). Integration by parts gives J5 and C5, for the slopes, from J3 and C3.
    /// </summary>
    public static AxialField OfLoop(double radius, double rho, double z)
    {
        double s = radius * radius + rho * rho + z * z, q = 2 * radius * rho;
        double overFar = 1 / (s + q), overBoth = overFar / (s - q), m = 2 * q * overFar;
        (double k, double tail) = EllipticIntegrals(m);
        double common = 4 * k * Math.Sqrt(overFar) * overBoth;
        double j3 = common * (s - m * m * tail * (s + q)), c3 = common * 2 * radius * (1 - 4 * s * tail * overFar);
        double j5 = (s * j3 + q * rho * c3 / 3) * overBoth, c5 = (2 * radius * j3 + s * c3 / 3) * overBoth;
        return radius * new AxialField(
            z * c3,
            radius * j3 - rho * rho * c3,
            c3 - 3 * z * z * c5,
            -3 * z * (radius * j5 - rho * rho * c5));
    }

    // K(m), and τ in E = K (1 − m/2 − m²τ), by the arithmetic-geometric mean. The usual formulas subtract K from E and
    // lose every digit near the axis; τ is that difference, summed directly.
    private static (double K, double Tail) EllipticIntegrals(double m)
    {
        const int MostSteps = 12;
        double geometric = Math.Sqrt(1 - m), mean = (1 + geometric) / 2, product = geometric;
        double term = 1 / (4 * mean), tail = term * term;
        for (int step = 1; step < MostSteps; step++)
        {
            geometric = Math.Sqrt(product);
            (mean, product) = ((mean + geometric) / 2, mean * geometric);
            term *= m * term / (4 * mean);
            tail += (1 << step) * term * term;
            if (m * term < LastTerm)
            {
                break;
            }
        }

        return (Math.PI / (mean + Math.Sqrt(product)), tail);
    }
}

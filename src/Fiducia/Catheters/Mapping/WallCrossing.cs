using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// Allows for a wall between a catheter without a sensor and the blood where the field was learned, as in the coronary sinus.
/// A catheter cannot cross a wall, so one that has lately touched that blood is in it. One that stays away from it probably is not.
/// Tissue conducts a third as well as blood, so the fields steepen across it, and the catheter seems farther out than it is.
/// </summary>
internal sealed class WallCrossing(SweptBlood blood, CatheterBody body)
{
    // In mm: the gap within which a catheter is in the swept blood, and from which a wall is taken for granted.
    private const double Touching = 4.5, Apart = 8;

    // In mm/s: how fast the closest approach is forgotten.
    private const double Forgetting = 0.3;

    // Shares of the apparent distance from the blood: what a way half through tissue adds to it, and its standard deviation.
    private const double Overshoot = 0.4, OvershootSpread = 0.12;

    // Past so many mm from the blood the field is a guess even without a wall, and errs by this share of the further way.
    // Its curvature is a guess too, so the share doubles over a radius of the harmonics.
    private const double Trusted = 12, Straying = 0.125;

    private readonly Vec3[] outward = new Vec3[body.Rest.Length];
    private bool isFar;
    private double gap = double.PositiveInfinity, reviewedAt;

    /// <summary>The probability of a wall.</summary>
    public double Chance { get; private set; }

    /// <summary>Whether it may be behind a wall, or is so far from the blood that the field there is a guess.</summary>
    public bool IsOutside => Chance > 0 || isFar;

    public void Restart() => (gap, Chance, isFar) = (double.PositiveInfinity, 0, false);

    public void Review(double time, Vec3 heartShift, bool isHeld)
    {
        (double nearest, double farthest) = (isHeld ? 0 : double.PositiveInfinity, 0);
        for (int e = 0; !isHeld && e < outward.Length; e++)
        {
            double distance = blood.DistanceTo(body.Positions[e] - heartShift);
            (nearest, farthest) = (Math.Min(nearest, distance), Math.Max(farthest, distance));
        }

        bool known = double.IsFinite(nearest);
        (gap, reviewedAt) = (Math.Min(nearest, gap + Forgetting * (time - reviewedAt)), time);
        (Chance, isFar) = (known ? Math.Clamp((gap - Touching) / (Apart - Touching), 0, 1) : 0, known && nearest > Trusted);
        for (int e = 0; e < outward.Length; e++)
        {
            outward[e] = known && (Chance > 0 || farthest > Trusted) ? blood.Outward(body.Positions[e] - heartShift) : default;
        }
    }

    /// <summary>From an electrode's apparent place and its covariance to its true ones, over both cases.</summary>
    public (Vec3 Place, Mat3 Covariance) Correct(int electrode, Vec3 place, in Mat3 covariance)
    {
        Vec3 step = outward[electrode];
        if (!double.IsFinite(gap) || step == default)
        {
            return (place, covariance);
        }

        Mat3 along = Mat3.Outer(step, step), shrink = Mat3.Identity - Chance * Overshoot / step.LengthSquared * along;
        double doubt = Chance * (OvershootSpread * OvershootSpread + (1 - Chance) * Overshoot * Overshoot);
        double further = Math.Max(0, step.Length - Trusted), astray = Straying * further * (1 + further / SolidHarmonics.Radius);
        Mat3 added = doubt * along + (1 - Chance) * astray * astray * Mat3.Identity;
        return (place - Chance * Overshoot * step, shrink.Propagate(covariance) + added);
    }
}

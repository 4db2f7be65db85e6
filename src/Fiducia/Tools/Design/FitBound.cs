using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>
/// How far a fit can be off when no sensor errs by more than a given multiple of its accuracy. The bounds hold for the
/// exact fit, not only to first order.
/// </summary>
/// <remarks>
/// The rotation aligns weighted arms x: offsets from the centroid, and axes. Let each err by e with |e| ≤ ε. The fitted turn's
/// vector v = 2 tan(θ/2) u then solves (H + E + μ I) v = g, where g = Σ w x × e, both ‖E‖ and |g| are at most s = Σ w |x| ε, and
/// 0 ≤ μ = g·v / 4. With λ the least inertia, |v| ≤ V = max |H⁻¹g| / (1 − s/λ), and v is within (s + μ) V / λ of H⁻¹g.
/// A point at lever a moves by at most |v × a|.
/// </remarks>
internal sealed class FitBound
{
    private readonly SensorLayout layout;
    private readonly List<(Vec3 Vector, double Weight, double Error)> arms = [];
    private readonly double shift, remainder;
    private readonly bool nearlyLinear;

    public FitBound(SensorLayout layout, double factor)
    {
        this.layout = layout;
        foreach (ToolSensor sensor in layout.Sensors)
        {
            shift += sensor.PositionWeight * factor * sensor.Accuracy.Position * Math.Pow(layout.CentroidAccuracy, 2);
            AddArms(sensor, factor);
        }

        double size = arms.Sum(arm => arm.Weight * arm.Vector.Length * arm.Error), least = layout.Inertia.Values.Z;
        nearlyLinear = layout.Freedom == Freedom.Full && size < least;
        if (nearlyLinear)
        {
            double turn = FirstOrder(Mat3.Identity) / (1 - size / least);
            remainder = size * (1 + turn / 4) * turn / least;
            Angle = 2 * Math.Atan(turn / 2);
        }
        else
        {
            Angle = layout.Freedom == Freedom.Axis ? LineAngle() : CoarseAngle();
        }
    }

    /// <summary>The largest error of the orientation in radians; of the axis alone, where roll is undetermined.</summary>
    public double Angle { get; }

    /// <summary>The largest error of a point of the tool, in mm.</summary>
    public double At(Vec3 point)
    {
        Vec3 lever = point - layout.Centroid;
        double byAngle =
            2 * Math.Sin(Angle / 2) * lever.Length + (layout.Freedom == Freedom.Axis ? 2 * layout.FreeRadius(point) : 0);
        return shift + (nearlyLinear ? Math.Min(byAngle, FirstOrder(Mat3.Skew(lever)) + remainder * lever.Length) : byAngle);
    }

    private void AddArms(ToolSensor sensor, double factor)
    {
        arms.Add((sensor.Position - layout.Centroid, sensor.PositionWeight, factor * sensor.Accuracy.Position));
        double angle = factor * sensor.Accuracy.Angle;
        if (sensor.Angles == 2)
        {
            arms.Add((sensor.Axis, sensor.AngleWeight, angle));
        }
        else if (sensor.Angles == 3)
        {
            arms.AddRange(Enumerable.Range(0, 3).Select(axis => (Vec3.Unit(axis), sensor.AngleWeight / 2, angle)));
        }
    }

    // |M H⁻¹ g| ≤ Σ w ε ‖M H⁻¹ [x]×‖, in the spectral norm.
    private double FirstOrder(Mat3 map) => arms.Sum(arm =>
    {
        Mat3 gain = map * layout.InverseInertia * Mat3.Skew(arm.Vector);
        return arm.Weight * arm.Error * Math.Sqrt(Math.Max(0, PrincipalAxes.Of(gain.Propagate(Mat3.Identity)).Values.X));
    });

    // The line d is fitted as the direction of Σ w (x·d) (x + e).
    private double LineAngle()
    {
        double length = arms.Sum(arm => arm.Weight * Math.Pow(arm.Vector.Dot(layout.WeakAxis), 2));
        double sideways = arms.Sum(arm => arm.Weight * Math.Abs(arm.Vector.Dot(layout.WeakAxis)) * arm.Error);
        return sideways < length ? Math.Asin(sideways / length) : Math.PI;
    }

    // The fit is no further from the readings than the truth is, so 4 sin²(θ/2) λ ≤ 4 Σ w ε².
    private double CoarseAngle()
    {
        double errors = arms.Sum(arm => arm.Weight * arm.Error * arm.Error), least = layout.Inertia.Values.Z;
        return errors < least ? 2 * Math.Asin(Math.Sqrt(errors / least)) : Math.PI;
    }
}

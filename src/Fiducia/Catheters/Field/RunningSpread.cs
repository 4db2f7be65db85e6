using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>The weighted mean and covariance of the points so far.</summary>
internal readonly record struct RunningSpread(double Weight, Vec3 Centre, Mat3 Covariance)
{
    public RunningSpread With(Vec3 point, double weight)
    {
        double share = weight > 0 ? weight / (Weight + weight) : 0;
        Vec3 offset = point - Centre;
        return new RunningSpread(Weight + weight, Centre + share * offset, (1 - share) * (Covariance + share * Mat3.Outer(offset, offset)));
    }
}

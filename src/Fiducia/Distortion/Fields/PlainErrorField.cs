using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>The same field summed a term at a time: what the vector kernel is tested and timed against.</summary>
internal sealed class PlainErrorField(ErrorField field)
    : ErrorField(field.Box, field.Places, field.Directions, field.Coefficients, field.Freedom)
{
    protected override PoseError Sum(Vec3 coordinates, ReadOnlySpan<double> weights)
    {
        Span<double> terms = stackalloc double[Places.Count];
        Places.Evaluate(coordinates, terms);
        Vec3 shift = Vec3.Zero, turn = Vec3.Zero;
        for (int m = 0; m < weights.Length; m++)
        {
            Matrix c = Coefficients[m];
            for (int k = 0; k < c.Rows && weights[m] != 0; k++)
            {
                double term = weights[m] * terms[k];
                shift += term * new Vec3(c[k, 0], c[k, 1], c[k, 2]);
                turn += term * new Vec3(c[k, 3], c[k, 4], c[k, 5]);
            }
        }

        return new PoseError(shift, turn);
    }
}

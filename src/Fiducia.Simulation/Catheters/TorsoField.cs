using System.Runtime.Intrinsics;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// The transfer impedance in ohms from each patch to any point, against the belly patch, solved with the breath out and
/// with it in. A drive's impedance is the difference of its two patches', so Kirchhoff's law holds for any graph.
/// </summary>
internal sealed class TorsoField
{
    private readonly GradedGrid grid;

    // One lane a patch.
    private readonly Vector256<float>[] exhaled, inhaled;
    private readonly Vector256<float>[]? contracted;
    private readonly Vec3 beatShift;

    /// <summary>Given how far a beat carries the heart, it is solved at the height of a beat as well.</summary>
    public TorsoField(Anatomy anatomy, double cellSize, Vec3? beatShift = null)
    {
        this.beatShift = beatShift ?? default;
        grid = anatomy.CreateGrid(cellSize);
        (exhaled, inhaled) = (Solve(anatomy, breath: 0, contraction: 0), Solve(anatomy, breath: 1, contraction: 0));
        contracted = beatShift is null ? null : Solve(anatomy, breath: 0, contraction: 1);
        AtOrigin = At(Vec3.Zero, breath: 0);
    }

    public Vector256<float> AtOrigin { get; }

    /// <summary>Lane k belongs to <c>Anatomy.PatchNames[k]</c>.</summary>
    public Vector256<float> At(Vec3 point, double breath, double contraction = 0)
    {
        if (contracted is null)
        {
            Vector256<float> exhaledHere = Sample(exhaled, point);
            return exhaledHere + (Sample(inhaled, point) - exhaledHere) * (float)breath;
        }

        // Near a wall the solutions must be blended at one place in the heart, or the wall would fade and not move.
        Vec3 inHeart = point - breath * Anatomy.BreathShift - contraction * beatShift;
        Vector256<float> atRest = Sample(exhaled, inHeart);
        return atRest + (Sample(inhaled, inHeart + Anatomy.BreathShift) - atRest) * (float)breath
            + (Sample(contracted, inHeart + beatShift) - atRest) * (float)contraction;
    }

    // A cubic B-spline keeps the second derivatives continuous.
    private Vector256<float> Sample(Vector256<float>[] v, Vec3 point)
    {
        Span<double> x = stackalloc double[4], y = stackalloc double[4], z = stackalloc double[4];
        int corner = Stencil(0, point.X, x) + Stencil(1, point.Y, y) + Stencil(2, point.Z, z);
        int strideY = grid.Stride(1), strideZ = grid.Stride(2);
        (float x0, float x1, float x2, float x3) = ((float)x[0], (float)x[1], (float)x[2], (float)x[3]);
        Vector256<float> sum = default;
        for (int k = 0; k < 4; k++)
        {
            for (int j = 0; j < 4; j++)
            {
                int c = corner + j * strideY + k * strideZ;
                sum += (v[c] * x0 + v[c + 1] * x1 + (v[c + 2] * x2 + v[c + 3] * x3)) * (float)(y[j] * z[k]);
            }
        }

        return sum;
    }

    private int Stencil(int axis, double coordinate, Span<double> weights)
    {
        double index = Math.Clamp(grid.Index(axis, coordinate), 1, grid.CountAlong(axis) - 3);
        SmoothNoise.SplineWeights(index - (int)index, weights);
        return ((int)index - 1) * grid.Stride(axis);
    }

    private Vector256<float>[] Solve(Anatomy anatomy, double breath, double contraction)
    {
        var conductor = new VolumeConductor(grid, point => anatomy.Conductivity(point, breath, contraction, beatShift));
        double[] belly = anatomy.PatchWeights(Anatomy.ReferencePatch, grid, conductor);
        var field = new Vector256<float>[grid.Count];
        for (int patch = 0; patch < Anatomy.PatchNames.Count; patch++)
        {
            double[] current = anatomy.PatchWeights(Anatomy.PatchNames[patch], grid, conductor);
            Dense.AddScaled(current, belly, -1);
            double[] potential = conductor.Solve(current);
            double atBelly = Dense.Dot(belly, potential);
            for (int cell = 0; cell < grid.Count; cell++)
            {
                field[cell] = field[cell].WithElement(patch, (float)(potential[cell] - atBelly));
            }
        }

        return field;
    }
}

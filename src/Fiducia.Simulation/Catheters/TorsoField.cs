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

    public TorsoField(Anatomy anatomy, double cellSize)
    {
        grid = anatomy.CreateGrid(cellSize);
        (exhaled, inhaled) = (Solve(anatomy, breath: 0), Solve(anatomy, breath: 1));
        AtOrigin = At(Vec3.Zero, breath: 0);
    }

    public Vector256<float> AtOrigin { get; }

    /// <summary>
    /// Lane k belongs to <c>Anatomy.PatchNames[k]</c>. A cubic B-spline keeps the second derivatives continuous.
    /// </summary>
    public Vector256<float> At(Vec3 point, double breath)
    {
        Span<double> x = stackalloc double[4], y = stackalloc double[4], z = stackalloc double[4];
        int corner = Stencil(0, point.X, x) + Stencil(1, point.Y, y) + Stencil(2, point.Z, z);
        int strideY = grid.Stride(1), strideZ = grid.Stride(2);
        (float x0, float x1, float x2, float x3) = ((float)x[0], (float)x[1], (float)x[2], (float)x[3]);
        Vector256<float> Row(Vector256<float>[] v, int c) => v[c] * x0 + v[c + 1] * x1 + (v[c + 2] * x2 + v[c + 3] * x3);

        Vector256<float> atRest = default, atFull = default;
        for (int k = 0; k < 4; k++)
        {
            for (int j = 0; j < 4; j++)
            {
                int row = corner + j * strideY + k * strideZ;
                float weight = (float)(y[j] * z[k]);
                atRest += Row(exhaled, row) * weight;
                atFull += Row(inhaled, row) * weight;
            }
        }

        return atRest + (atFull - atRest) * (float)breath;
    }

    private int Stencil(int axis, double coordinate, Span<double> weights)
    {
        double index = Math.Clamp(grid.Index(axis, coordinate), 1, grid.CountAlong(axis) - 3);
        SmoothNoise.SplineWeights(index - (int)index, weights);
        return ((int)index - 1) * grid.Stride(axis);
    }

    private Vector256<float>[] Solve(Anatomy anatomy, double breath)
    {
        var conductor = new VolumeConductor(grid, point => anatomy.Conductivity(point, breath));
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

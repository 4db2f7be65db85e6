using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// Solves ∇·(σ∇φ) = −i by finite volumes: the currents through a cell's six faces sum to what is injected there, and
/// none leaves the body. Conjugate gradients, preconditioned by a modified incomplete Cholesky factor.
/// </summary>
internal sealed class VolumeConductor
{
    private const double Tolerance = 1e-6;
    private const int MaxIterations = 2000;

    // Just under 1: full modification is fastest on paper, but its pivots vanish in an insulated body.
    private const double Modification = 0.97;

    private readonly int strideY, strideZ;
    private readonly int[] bodyCells;

    // Conductances in siemens from each cell to the next along x, y and z.
    private readonly double[] linkX, linkY, linkZ, diagonal, inversePivot;

    /// <param name="grid">The cells.</param>
    /// <param name="conductivity">In S/mm; zero outside the body, which must be in one piece.</param>
    public VolumeConductor(GradedGrid grid, Func<Vec3, double> conductivity)
    {
        (strideY, strideZ) = (grid.Stride(1), grid.Stride(2));
        Vec3[] sizes = [.. Enumerable.Range(0, grid.Count).Select(grid.Size)];
        Conductivity = [.. sizes.Select((size, cell) => CellMean(conductivity, grid.Centre(cell), size))];
        bodyCells = [.. Enumerable.Range(0, grid.Count).Where(cell => Conductivity[cell] > 0)];
        (linkX, linkY, linkZ) = (Links(sizes, 0, 1), Links(sizes, 1, strideY), Links(sizes, 2, strideZ));
        diagonal = new double[grid.Count];
        foreach (int c in bodyCells)
        {
            diagonal[c] = linkX[c] + linkX[c - 1] + linkY[c] + linkY[c - strideY] + linkZ[c] + linkZ[c - strideZ];
        }

        // Earthing one cell fixes the potential's free constant. No current takes that path, as the sources sum to zero.
        diagonal[bodyCells[bodyCells.Length / 2]] *= 2;
        inversePivot = Factor();
    }

    /// <summary>Each cell's mean conductivity.</summary>
    public double[] Conductivity { get; }

    /// <summary>The potential in volts, up to a constant, for currents in amperes that sum to zero.</summary>
    public double[] Solve(double[] current)
    {
        double[] potential = new double[current.Length], residual = [.. current];
        double[] direction = new double[current.Length], work = new double[current.Length];
        Precondition(residual, direction);
        double energy = Dense.Dot(residual, direction), target = energy * Tolerance * Tolerance;
        for (int iteration = 0; energy > target; iteration++)
        {
            if (iteration == MaxIterations)
            {
                throw new InvalidOperationException("The volume conductor did not converge.");
            }

            Outflow(direction, work);
            double step = energy / Dense.Dot(direction, work), previous = energy;
            Dense.AddScaled(potential, direction, step);
            Dense.AddScaled(residual, work, -step);
            Precondition(residual, work);
            energy = Dense.Dot(residual, work);
            Dense.Scale(direction, energy / previous);
            Dense.AddScaled(direction, work, 1);
        }

        return potential;
    }

    // Eight points a cell soften the staircase of a curved boundary.
    private static double CellMean(Func<Vec3, double> conductivity, Vec3 centre, Vec3 size)
    {
        double sum = 0;
        for (int corner = 0; corner < 8; corner++)
        {
            double Side(int axis) => ((corner >> axis & 1) - 0.5) * size[axis] / 2;
            sum += conductivity(centre + new Vec3(Side(0), Side(1), Side(2)));
        }

        return sum / 8;
    }

    // Two half cells in series: G = A / (w₁ / 2σ₁ + w₂ / 2σ₂).
    private double[] Links(Vec3[] sizes, int axis, int stride)
    {
        var links = new double[sizes.Length];
        foreach (int c in bodyCells.Where(c => Conductivity[c + stride] > 0))
        {
            double area = sizes[c][(axis + 1) % 3] * sizes[c][(axis + 2) % 3];
            links[c] = 2 * area / (sizes[c][axis] / Conductivity[c] + sizes[c + stride][axis] / Conductivity[c + stride]);
        }

        return links;
    }

    private double[] Factor()
    {
        var inverse = new double[diagonal.Length];
        double Fill(double[] links, int from) =>
            links[from] * inverse[from] * (links[from] + Modification * (linkX[from] + linkY[from] + linkZ[from] - links[from]));

        foreach (int c in bodyCells)
        {
            double pivot = diagonal[c] - Fill(linkX, c - 1) - Fill(linkY, c - strideY) - Fill(linkZ, c - strideZ);
            inverse[c] = diagonal[c] > 0 ? 1 / Math.Max(pivot, 0.1 * diagonal[c]) : 0;
        }

        return inverse;
    }

    private void Outflow(double[] potential, double[] outflow)
    {
        foreach (int c in bodyCells)
        {
            outflow[c] = diagonal[c] * potential[c] - FromBelow(potential, c) - FromAbove(potential, c);
        }
    }

    // Solves (D − L) D⁻¹ (D − Lᵀ) z = r by a forward and a backward sweep.
    private void Precondition(double[] r, double[] z)
    {
        foreach (int c in bodyCells)
        {
            z[c] = (r[c] + FromBelow(z, c)) * inversePivot[c];
        }

        for (int i = bodyCells.Length - 1; i >= 0; i--)
        {
            int c = bodyCells[i];
            z[c] += FromAbove(z, c) * inversePivot[c];
        }
    }

    private double FromBelow(double[] v, int c) =>
        linkZ[c - strideZ] * v[c - strideZ] + linkY[c - strideY] * v[c - strideY] + linkX[c - 1] * v[c - 1];

    private double FromAbove(double[] v, int c) => linkZ[c] * v[c + strideZ] + linkY[c] * v[c + strideY] + linkX[c] * v[c + 1];
}

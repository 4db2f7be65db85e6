using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// Robust nonlinear least squares by Levenberg–Marquardt: add models, <see cref="Solve"/>, read the blocks, then ask for
/// the <see cref="Covariance"/>. Each model costs only the work of its own blocks, and the normal equations are dense,
/// which suits up to a few thousand unknowns. Kept and reused, a solver allocates nothing once it has seen its largest problem.
/// </summary>
internal sealed class LeastSquares
{
    // Damping is relative to the diagonal. The least keeps an undetermined problem solvable; the most means no step helps.
    private const double LeastDamping = 1e-12, MostDamping = 1e12;

    private readonly LeastSquaresProblem problem = new();
    private readonly Scratch informationSpace = new(), factorSpace = new(), vectorSpace = new(), savedSpace = new();

    /// <summary>The most linearisations of one solve.</summary>
    public int MaxIterations { get; set; } = 100;

    /// <summary>
    /// The solve ends when a step promises less than this share of the cost. With a χ² cost of m rows, what then remains
    /// is about √(m · Tolerance) standard deviations.
    /// </summary>
    public double Tolerance { get; set; } = 1e-10;

    /// <summary>Lower it when the start is known to be close, raise it towards 1 when it is poor.</summary>
    public double InitialDamping { get; set; } = 1e-4;

    /// <summary>Adds a model, and with it its blocks. Its data, dimension and blocks may change between solves.</summary>
    public void Add(IMeasurementModel model, RobustLoss loss = default) => problem.Add(model, loss);

    /// <summary>Holds a block at its value.</summary>
    public void Fix(StateBlock block) => problem.Fix(block);

    public void Release(StateBlock block) => problem.Release(block);

    /// <summary>Forgets the models and which blocks are fixed, and keeps the working space.</summary>
    public void Clear() => problem.Clear();

    /// <summary>Σ ρ(|r|²) at the blocks' present values.</summary>
    public double Cost() => problem.Cost();

    /// <summary>Moves the blocks downhill from their present values. A step to a cost that is not finite is taken back.</summary>
    public LeastSquaresResult Solve()
    {
        problem.Arrange();
        int n = problem.Dimension, iterations = 0;
        Matrix information = informationSpace.Take(n, n), vectors = vectorSpace.Take(3, n);
        Span<double> gradient = vectors.Row(0), scales = vectors.Row(1), step = vectors.Row(2);
        Span<double> saved = savedSpace.Take(1, problem.Unknowns.StoredSize()).Row(0);
        double initial = problem.Cost(), cost = initial, damping = InitialDamping;
        bool converged = n == 0 && double.IsFinite(cost);
        while (!converged && iterations < MaxIterations && double.IsFinite(cost) && damping < MostDamping)
        {
            iterations++;
            problem.Linearize(information, gradient);
            problem.Scales(information, scales);
            problem.Unknowns.Save(saved);
            for (double growth = 2; !converged && damping < MostDamping; damping *= growth, growth *= 2)
            {
                if (!TryStep(information, gradient, scales, damping, step, out double promised))
                {
                    continue;
                }

                problem.Unknowns.Correct(step);
                double reached = problem.Cost(), gain = (cost - reached) / promised;

                // The second test ends an exact fit, whose cost is all rounding.
                converged = promised <= Tolerance * cost || cost <= 1e-24 * initial;
                if (reached < cost)
                {
                    // Nielsen's rule: the better the linear model foretold the gain, the less damping.
                    damping = Math.Max(LeastDamping, damping * Math.Max(0.1, 1 - Math.Pow(2 * gain - 1, 3)));
                    cost = reached;
                    break;
                }

                problem.Unknowns.Restore(saved);
                converged |= reached == cost;
            }
        }

        return new LeastSquaresResult(converged, iterations, initial, cost, problem.Rows, n);
    }

    /// <summary>The uncertainty at the blocks' present values, valid until this solver is next used.</summary>
    public LeastSquaresCovariance Covariance()
    {
        problem.Arrange();
        int n = problem.Dimension;
        Matrix information = informationSpace.Take(n, n), vectors = vectorSpace.Take(3, n);
        problem.Linearize(information, vectors.Row(0));
        problem.Scales(information, vectors.Row(1));
        return new LeastSquaresCovariance(problem, information, vectors.RowRange(1, 2), factorSpace.Take(n, 2 * n));
    }

    // Solves (H + λD) δ = −g. The linear model then promises the cost a fall of δᵀ(λDδ − g).
    private bool TryStep(
        in Matrix information, ReadOnlySpan<double> gradient, ReadOnlySpan<double> scales,
        double damping, Span<double> step, out double promised)
    {
        Matrix factor = factorSpace.Take(step.Length, step.Length);
        information.CopyTo(factor);
        for (int i = 0; i < step.Length; i++)
        {
            factor[i, i] += damping * scales[i];
            step[i] = -gradient[i];
        }

        promised = 0;
        if (!BlockedCholesky.TryFactor(factor))
        {
            return false;
        }

        Cholesky.Solve(factor, step);
        for (int i = 0; i < step.Length; i++)
        {
            promised += step[i] * (damping * scales[i] * step[i] - gradient[i]);
        }

        return double.IsFinite(promised);
    }
}

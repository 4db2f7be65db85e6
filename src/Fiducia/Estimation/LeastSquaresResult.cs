namespace Fiducia.Estimation;

/// <summary>How a solve ended. The estimate itself is in the blocks.</summary>
/// <param name="Converged">Whether a minimum was reached. It may be a local one, and it need not be unique.</param>
/// <param name="Iterations">How many times the models were linearised.</param>
/// <param name="InitialCost">The cost at the start.</param>
/// <param name="Cost">Σ ρ(|r|²) at the end: χ², when the losses are plain squares.</param>
/// <param name="Rows">The number of residuals.</param>
/// <param name="Unknowns">The number of free values.</param>
internal readonly record struct LeastSquaresResult(
    bool Converged, int Iterations, double InitialCost, double Cost, int Rows, int Unknowns)
{
    public int DegreesOfFreedom => Rows - Unknowns;

    /// <summary>The cost for each degree of freedom: near 1 when models and noise are right, NaN without redundancy.</summary>
    public double VarianceFactor => DegreesOfFreedom > 0 ? Cost / DegreesOfFreedom : double.NaN;
}

using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>The line through a measurement's sigma points, whitened by its noise and by what the line leaves out.</summary>
internal sealed class UnscentedMeasurement : IMeasurementModel
{
    private readonly GaussianState state;
    private readonly UnscentedTransform transform = new();
    private readonly UnscentedTransform.Function evaluate;
    private readonly Scratch systemSpace = new(), centreSpace = new();
    private IMeasurementModel model = null!;
    private Matrix system, centre;

    public UnscentedMeasurement(GaussianState state)
    {
        this.state = state;
        evaluate = residual => model.Evaluate(residual, default);
    }

    public int Dimension => model.Dimension;

    public ReadOnlySpan<StateBlock> Blocks => model.Blocks;

    /// <summary>Fits the line over the state as it is now. Factoring [I + Ω | J | r] whitens J and r.</summary>
    public bool TryFit(IMeasurementModel measured)
    {
        model = measured;
        if (!transform.TryApply(state, Blocks, Dimension, evaluate))
        {
            return false;
        }

        int m = Dimension, n = transform.Slope.Rows;
        centre = centreSpace.Take(1, Blocks.StoredSize());
        Blocks.Save(centre.Row(0));
        system = systemSpace.Zeros(m, m + n + 1);
        system.AddToDiagonal(1);
        Dense.AddGram(system.ColumnRange(0, m), transform.Curvature);
        Dense.Transpose(transform.Slope, system.ColumnRange(m, n));
        for (int i = 0; i < m; i++)
        {
            system[i, m + n] = transform.Mean[i];
        }

        return Cholesky.TryFactor(system);
    }

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        int m = Dimension, n = transform.Slope.Rows;
        Span<double> moved = stackalloc double[n];
        Blocks.DifferenceFrom(centre.Row(0), moved);
        for (int i = 0; i < m; i++)
        {
            residual[i] = system[i, m + n] + Dense.Dot(system.Row(i).Slice(m, n), moved);
        }

        if (jacobians.Wanted)
        {
            system.ColumnRange(m, n).CopyTo(jacobians.All);
        }
    }

    /// <summary>Undoes the whitening in ln det S, so that likelihoods compare between hypotheses.</summary>
    public Innovation InOwnNoise(Innovation innovation) =>
        innovation with { LogDeterminant = innovation.LogDeterminant + Cholesky.LogDeterminant(system) };
}

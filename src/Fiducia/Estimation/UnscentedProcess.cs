using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>The line through a process's sigma points. What the line leaves out joins the process noise.</summary>
internal sealed class UnscentedProcess : IProcessModel
{
    private readonly GaussianState state;
    private readonly UnscentedTransform transform = new();
    private readonly UnscentedTransform.Function advance;
    private readonly Scratch savedSpace = new();
    private Matrix saved;
    private double interval;

    public UnscentedProcess(GaussianState state)
    {
        this.state = state;
        advance = offset =>
        {
            Model.Advance(interval, default);
            Blocks.DifferenceFrom(saved.Row(1), offset);
        };
    }

    public IProcessModel Model { get; set; } = null!;

    public ReadOnlySpan<StateBlock> Blocks => Model.Blocks;

    /// <summary>The transpose of the last transition.</summary>
    public Matrix Slope => transform.Slope;

    public void Advance(double seconds, Jacobians transition)
    {
        // The points are averaged in the tangent space where the central one lands.
        (interval, saved) = (seconds, savedSpace.Take(2, Blocks.StoredSize()));
        Blocks.Save(saved.Row(0));
        Model.Advance(seconds, default);
        Blocks.Save(saved.Row(1));
        Blocks.Restore(saved.Row(0));
        if (!transform.TryApply(state, Blocks, Jacobians.Width(Blocks), advance))
        {
            throw new InvalidOperationException("The covariance is not positive, so it has no sigma points.");
        }

        Blocks.Restore(saved.Row(1));
        Blocks.Correct(transform.Mean);
        if (transition.Wanted)
        {
            Dense.Transpose(transform.Slope, transition.All);
        }
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
        Dense.AddGram(covariance.All, transform.Curvature);
        Model.AddNoise(seconds, covariance);
    }
}

using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// Fits a line to a function over the spread of its arguments: f(x ⊞ δ) ≈ Mean + Slopeᵀδ + e, where e has the covariance
/// CurvatureᵀCurvature. With P = UᵀU, the sigma points are x and x ⊞ ±c uᵢ for each row uᵢ of U.
/// </summary>
/// <remarks>
/// The covariance is taken about the central point (Julier's modified form), so it is positive however many arguments
/// there are. The points stay √3 standard deviations out, which keeps them on the near side of a curved manifold.
/// </remarks>
internal sealed class UnscentedTransform
{
    // c² = 3 matches a normal distribution's fourth moment.
    private const double SpreadSquared = 3;

    // Lets a value that is known exactly take part.
    private const double VarianceFloor = 1e-18;

    private readonly Scratch rootSpace = new(), slopeSpace = new(), curvatureSpace = new(), outputSpace = new(), savedSpace = new();
    private Matrix outputs;

    public delegate void Function(Span<double> output);

    public Span<double> Mean => outputs.Row(0);

    /// <summary>A row for each component of δ.</summary>
    public Matrix Slope { get; private set; }

    public Matrix Curvature { get; private set; }

    /// <summary>The function may change the blocks: they are restored. False if their covariance is not positive.</summary>
    public bool TryApply(GaussianState state, ReadOnlySpan<StateBlock> blocks, int outputSize, Function function)
    {
        int size = Jacobians.Width(blocks);
        Matrix root = rootSpace.Take(size, size);
        state.CopyMarginal(blocks, root);
        root.AddToDiagonal(VarianceFloor);
        if (!Cholesky.TryFactor(root))
        {
            return false;
        }

        (Slope, Curvature) = (slopeSpace.Zeros(size, outputSize), curvatureSpace.Zeros(size, outputSize));
        outputs = outputSpace.Zeros(3, outputSize);
        Span<double> centre = outputs.Row(1), moved = outputs.Row(2), saved = savedSpace.Take(1, blocks.StoredSize()).Row(0);
        blocks.Save(saved);
        function(centre);
        blocks.Restore(saved);
        centre.CopyTo(Mean);

        double spread = Math.Sqrt(SpreadSquared);
        Span<double> step = stackalloc double[size];
        for (int i = 0; i < size; i++)
        {
            for (int sign = -1; sign <= 1; sign += 2)
            {
                step.Clear();
                Dense.AddScaled(step[i..], root.Row(i)[i..], sign * spread);
                blocks.Correct(step);
                function(moved);
                blocks.Restore(saved);
                Dense.AddScaled(moved, centre, -1);
                Dense.AddScaled(Slope.Row(i), moved, sign / (2 * spread));
                Dense.AddScaled(Curvature.Row(i), moved, 1 / (2 * spread));
            }

            Dense.AddScaled(Mean, Curvature.Row(i), 1 / spread);
        }

        Cholesky.SolveUpper(root, Slope);
        return true;
    }
}

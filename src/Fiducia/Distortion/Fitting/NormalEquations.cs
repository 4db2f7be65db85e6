using System.Buffers;
using System.Numerics.Tensors;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>
/// [ΦᵀWΦ | ΦᵀWE] of a linear model of the six error components, summed for each fold of each split. The rows are read
/// once: a fold's training equations are the total less that fold's own, under whatever penalty is being tried.
/// </summary>
internal sealed class NormalEquations
{
    // Rows are added a block at a time, so memory does not grow with their number.
    private const int BlockRows = 256;

    private readonly Matrix total;
    private readonly Matrix[][] heldOut;

    public NormalEquations(Samples samples, int terms, Action<int, Span<double>> features, Func<int, double>? weightOf = null)
    {
        Folds[] splits = samples.Splits;
        heldOut = [.. splits.Select(folds => new Matrix[folds.Count])];
        ForEachFold(splits, (split, fold) =>
        {
            IEnumerable<int> rows =
                samples.Kept.Where(row => splits[split].FoldOf[row] == fold && (weightOf?.Invoke(row) ?? 1) > 0);
            Matrix sum = heldOut[split][fold] = new Matrix(terms, terms + PoseError.Size);
            var block = new Matrix(BlockRows, sum.Columns);
            foreach (int[] chunk in rows.Chunk(BlockRows))
            {
                for (int i = 0; i < chunk.Length; i++)
                {
                    features(chunk[i], block.Row(i)[..terms]);
                    samples.Errors[chunk[i]].CopyTo(block.Row(i)[terms..]);
                    Dense.Scale(block.Row(i), Math.Sqrt(weightOf?.Invoke(chunk[i]) ?? 1));
                }

                Dense.AddUpperProduct(sum, block.Slice(0, 0, chunk.Length, terms), block.RowRange(0, chunk.Length));
            }
        });

        total = new Matrix(terms, terms + PoseError.Size);
        Array.ForEach(heldOut[0], fold => AddUpper(total, fold, 1));
    }

    private int Terms => total.Rows;

    public static void ForEachFold(Folds[] splits, Action<int, int> work) => Parallel.ForEach(
        splits.SelectMany((folds, split) => Enumerable.Range(0, folds.Count).Select(fold => (split, fold))),
        job => work(job.split, job.fold));

    /// <summary>The C that minimises Σ w |φᵀC − e|² + Σₖ penaltyₖ |Cₖ − priorₖ|², over all rows or all but one fold's.</summary>
    public Matrix Solve(double[] penalty, (int Split, int Fold)? without, Matrix? prior = null)
    {
        // Fresh pages for each of hundreds of large factors would cost as much as the arithmetic.
        double[] space = ArrayPool<double>.Shared.Rent(Terms * total.Columns);
        Matrix factor = Factor(new Matrix(space, Terms, total.Columns), penalty, without, prior);
        Matrix solution = factor.ColumnRange(Terms, PoseError.Size).Clone();
        Cholesky.Solve(factor, solution);
        ArrayPool<double>.Shared.Return(space);
        return solution;
    }

    /// <summary>The largest eigenvalue over the smallest, by power iteration, once the diagonal is scaled to 1.</summary>
    public double ConditionNumber(double[] penalty)
    {
        Matrix factor = Factor(new Matrix(Terms, total.Columns), penalty, null, null);
        double[] scale = [.. penalty.Select((weight, k) => Math.Sqrt(total[k, k] + weight))];
        double largest = LargestEigenvalue([.. scale.Select(s => 1 / s)], v =>
        {
            double[] product = new double[Terms];
            for (int k = 0; k < Terms; k++)
            {
                Span<double> row = factor.Row(k)[k..Terms];
                Dense.AddScaled(product.AsSpan(k), row, Dense.Dot(row, v.AsSpan(k)));
            }

            product.CopyTo(v, 0);
        });
        return largest * LargestEigenvalue(scale, v => Cholesky.Solve(factor, v));
    }

    // Of S M S, where S is diagonal.
    private static double LargestEigenvalue(double[] scale, Action<double[]> multiply)
    {
        const int Iterations = 20;
        var random = new SeededRandom(1);
        double[] v = [.. scale.Select(_ => random.Gaussian())];
        for (int i = 0; i < Iterations; i++)
        {
            Dense.Scale(v, 1 / Math.Sqrt(Dense.Dot(v, v)));
            TensorPrimitives.Multiply(v, scale, v);
            multiply(v);
            TensorPrimitives.Multiply(v, scale, v);
        }

        return Math.Sqrt(Dense.Dot(v, v));
    }

    private static void AddUpper(in Matrix sum, in Matrix part, double scale)
    {
        for (int k = 0; k < sum.Rows; k++)
        {
            Dense.AddScaled(sum.Row(k)[k..], part.Row(k)[k..], scale);
        }
    }

    // Gives [U | ΦᵀWE].
    private Matrix Factor(Matrix system, double[] penalty, (int Split, int Fold)? without, Matrix? prior)
    {
        // Subtracting a fold leaves rounding errors of the total's size, which the diagonal must outweigh.
        const double Rounding = 1e-12;
        total.CopyTo(system);
        if (without is var (split, fold))
        {
            AddUpper(system, heldOut[split][fold], -1);
        }

        for (int k = 0; k < Terms; k++)
        {
            system[k, k] += penalty[k] + Rounding * total[k, k];
            if (prior is { } mean)
            {
                Dense.AddScaled(system.Row(k)[Terms..], mean.Row(k), penalty[k]);
            }
        }

        return BlockedCholesky.TryFactor(system.ColumnRange(0, Terms))
            ? system
            : throw new FiduciaException("The samples cannot determine this model. Lower the order, or raise the regularisation.");
    }
}

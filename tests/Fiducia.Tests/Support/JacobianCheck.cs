using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Tests;

/// <summary>Compares a model's Jacobians with central differences, at the blocks' present values.</summary>
internal static class JacobianCheck
{
    public static void Verify(IMeasurementModel model, double tolerance = 1e-5, double step = 1e-6)
    {
        var analytic = new Matrix(model.Dimension, Jacobians.Width(model.Blocks));
        model.Evaluate(new double[model.Dimension], new Jacobians(model.Blocks, analytic));
        Compare(model.Blocks.ToArray(), analytic, tolerance, step, () =>
        {
            var residual = new double[model.Dimension];
            model.Evaluate(residual, default);
            return residual;
        });
    }

    public static void Verify(IProcessModel process, double seconds, double tolerance = 1e-5, double step = 1e-6)
    {
        var blocks = process.Blocks.ToArray();
        var before = Save(blocks);
        var analytic = Matrix.Identity(Jacobians.Width(blocks));
        process.Advance(seconds, new Jacobians(blocks, analytic));
        var after = Save(blocks);
        Restore(blocks, before);
        Compare(blocks, analytic, tolerance, step, () =>
        {
            process.Advance(seconds, default);
            return [.. blocks.SelectMany((block, i) =>
            {
                var delta = new double[block.Dimension];
                block.DifferenceFrom(after[i], delta);
                return delta;
            })];
        });
    }

    private static void Compare(StateBlock[] blocks, Matrix analytic, double tolerance, double step, Func<double[]> evaluate)
    {
        var saved = Save(blocks);
        int column = 0;
        foreach (var block in blocks)
        {
            for (int k = 0; k < block.Dimension; k++, column++)
            {
                double[] ahead = At(step), behind = At(-step);
                for (int row = 0; row < ahead.Length; row++)
                {
                    double numeric = (ahead[row] - behind[row]) / (2 * step);
                    Assert.True(
                        Math.Abs(numeric - analytic[row, column]) <= tolerance * (1 + Math.Abs(numeric)),
                        $"Row {row} by {block.Name}[{k}]: analytic {analytic[row, column]}, numeric {numeric}.");
                }

                double[] At(double offset)
                {
                    var delta = new double[block.Dimension];
                    delta[k] = offset;
                    block.Correct(delta);
                    var result = evaluate();
                    Restore(blocks, saved);
                    return result;
                }
            }
        }
    }

    private static double[][] Save(StateBlock[] blocks) => [.. blocks.Select(block =>
    {
        var saved = new double[block.StoredSize];
        block.Save(saved);
        return saved;
    })];

    private static void Restore(StateBlock[] blocks, double[][] saved)
    {
        for (int i = 0; i < blocks.Length; i++)
        {
            blocks[i].Restore(saved[i]);
        }
    }
}

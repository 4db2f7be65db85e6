using System.Runtime.InteropServices;
using Fiducia.Numerics;

namespace Fiducia.Estimation;

/// <summary>
/// The cost Σ ρ(|r|²) of some models, and its normal equations. The unknowns are the blocks that the models name, less
/// the fixed ones. Columns are kept here, not in the blocks, so a block may belong to a filter at the same time.
/// </summary>
internal sealed class LeastSquaresProblem
{
    private const int NoColumn = -1;

    // A column this much weaker than its block's strongest is rounding noise, which scaling must not blow up.
    private const double WeakestInformation = 1e-12;

    private readonly List<(IMeasurementModel Model, RobustLoss Loss)> terms = [];
    private readonly HashSet<StateBlock> fixedBlocks = [];
    private readonly Dictionary<StateBlock, int> columns = [];
    private readonly List<StateBlock> unknowns = [];

    // For each model in turn, where each column of its Jacobian lies among the unknowns.
    private readonly List<int> termColumns = [];
    private readonly Scratch residualSpace = new(), jacobianSpace = new(), gramSpace = new();

    public ReadOnlySpan<StateBlock> Unknowns => CollectionsMarshal.AsSpan(unknowns);

    /// <summary>The number of unknown values.</summary>
    public int Dimension { get; private set; }

    /// <summary>The number of residuals.</summary>
    public int Rows { get; private set; }

    public void Add(IMeasurementModel model, RobustLoss loss) => terms.Add((model, loss));

    public void Fix(StateBlock block) => fixedBlocks.Add(block);

    public void Release(StateBlock block) => fixedBlocks.Remove(block);

    public void Clear()
    {
        terms.Clear();
        fixedBlocks.Clear();
    }

    public bool IsFixed(StateBlock block) => fixedBlocks.Contains(block);

    public bool TryGetColumn(StateBlock block, out int column) => columns.TryGetValue(block, out column);

    /// <summary>Gives each unknown its columns, from the models as they are now.</summary>
    public void Arrange()
    {
        columns.Clear();
        unknowns.Clear();
        termColumns.Clear();
        (Dimension, Rows) = (0, 0);
        foreach ((IMeasurementModel model, _) in terms)
        {
            Rows += model.Dimension;
            foreach (StateBlock block in model.Blocks)
            {
                if (!IsFixed(block) && columns.TryAdd(block, Dimension))
                {
                    unknowns.Add(block);
                    Dimension += block.Dimension;
                }

                int start = columns.GetValueOrDefault(block, NoColumn);
                for (int i = 0; i < block.Dimension; i++)
                {
                    termColumns.Add(start == NoColumn ? NoColumn : start + i);
                }
            }
        }
    }

    public double Cost()
    {
        double cost = 0;
        foreach ((IMeasurementModel model, RobustLoss loss) in terms)
        {
            Span<double> residual = residualSpace.Zeros(1, model.Dimension).Row(0);
            model.Evaluate(residual, default);
            for (int row = 0, group = loss.EachRow ? 1 : residual.Length; row < residual.Length; row += group)
            {
                cost += loss.Cost(SquaredLength(residual.Slice(row, group)));
            }
        }

        return cost;
    }

    /// <summary>Writes the upper triangle of Σ ρ′JᵀJ, and Σ ρ′Jᵀr.</summary>
    public void Linearize(in Matrix information, Span<double> gradient)
    {
        information.Clear();
        gradient.Clear();
        ReadOnlySpan<int> places = CollectionsMarshal.AsSpan(termColumns);
        foreach ((IMeasurementModel model, RobustLoss loss) in terms)
        {
            int width = Jacobians.Width(model.Blocks);
            Matrix weighted = WeightedJacobianAndResidual(model, loss, width), gram = gramSpace.Zeros(width + 1, width + 1);
            Dense.AddTransposedProduct(gram, weighted, weighted);
            Scatter(gram, places[..width], information, gradient);
            places = places[width..];
        }
    }

    /// <summary>Writes the information matrix's diagonal, kept positive: the squared scale of each unknown.</summary>
    public void Scales(in Matrix information, Span<double> scales)
    {
        int start = 0;
        foreach (StateBlock block in unknowns)
        {
            double strongest = 0;
            for (int i = start; i < start + block.Dimension; i++)
            {
                strongest = Math.Max(strongest, information[i, i]);
            }

            for (int i = start; i < start + block.Dimension; i++)
            {
                scales[i] = strongest > 0 ? Math.Max(information[i, i], WeakestInformation * strongest) : 1;
            }

            start += block.Dimension;
        }
    }

    private static double SquaredLength(ReadOnlySpan<double> values) =>
        values.Length == 1 ? values[0] * values[0] : Dense.Dot(values, values);

    // Adds [J r]ᵀ[J r] of one model to the rows and columns of its free blocks.
    private static void Scatter(in Matrix gram, ReadOnlySpan<int> places, in Matrix information, Span<double> gradient)
    {
        for (int i = 0; i < places.Length; i++)
        {
            int row = places[i];
            if (row == NoColumn)
            {
                continue;
            }

            Span<double> to = information.Row(row), from = gram.Row(i);
            gradient[row] += from[places.Length];
            for (int j = 0; j < places.Length; j++)
            {
                if (places[j] >= row)
                {
                    to[places[j]] += from[j];
                }
            }
        }
    }

    // √ρ′ [J | r].
    private Matrix WeightedJacobianAndResidual(IMeasurementModel model, RobustLoss loss, int width)
    {
        Span<double> residual = residualSpace.Zeros(1, model.Dimension).Row(0);
        Matrix both = jacobianSpace.Zeros(residual.Length, width + 1);
        model.Evaluate(residual, new Jacobians(model.Blocks, both.ColumnRange(0, width)));
        double shared = loss.EachRow ? 1 : loss.Weight(SquaredLength(residual));
        for (int row = 0; row < residual.Length; row++)
        {
            both[row, width] = residual[row];
            double weight = loss.EachRow ? loss.Weight(residual[row] * residual[row]) : shared;
            if (weight != 1)
            {
                Dense.Scale(both.Row(row), Math.Sqrt(weight));
            }
        }

        return both;
    }
}

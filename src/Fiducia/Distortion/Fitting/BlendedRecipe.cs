using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>
/// The model of Fischer (2005): each base direction's Bernstein polynomial is fitted on its own, with every row weighted
/// by its blend weight for that base. The penalty draws it toward the one polynomial that fits all directions, so a base
/// that few rows point at falls back on that.
/// </summary>
internal sealed record BlendedRecipe(int Order, double Regularisation, int Bases) : Recipe(Order, Regularisation)
{
    public override DistortionModelKind Kind => DistortionModelKind.Blended;

    public override (ErrorField Field, double ConditionNumber) Fit(Samples samples)
    {
        double[] penalty = Penalty(Regularisation);
        Matrix pooled = Equations(samples, null).Solve(penalty, null);
        (Matrix Block, double Condition)[] bases =
            [.. EquationsOfBases(samples)
                .Select(equations => (equations.Solve(penalty, null, pooled), equations.ConditionNumber(penalty)))];
        return (Field(samples, [.. bases.Select(fit => fit.Block)]), bases.Max(fit => fit.Condition));
    }

    public override FoldFields CrossFit(Samples samples) => CrossFit(samples, [Regularisation])[0];

    /// <summary>Tries several weights of the penalty at once, since only one base's equations are in memory at a time.</summary>
    public FoldFields[] CrossFit(Samples samples, double[] regularisations)
    {
        Matrix[][][] pooled = SolveAll(Equations(samples, null), null);
        Matrix[][][][] bases = [.. EquationsOfBases(samples).Select(equations => SolveAll(equations, pooled))];
        return [.. regularisations.Select((weight, r) => FoldFields.Build(
            this with { Regularisation = weight }, samples, at =>
                Field(samples, [.. bases.Select(fits => fits[at.Split][at.Fold][r])])))];

        // By split, fold and weight.
        Matrix[][][] SolveAll(NormalEquations equations, Matrix[][][]? priors)
        {
            Matrix[][][] solutions = [.. samples.Splits.Select(folds => new Matrix[folds.Count][])];
            NormalEquations.ForEachFold(samples.Splits, (split, fold) => solutions[split][fold] =
                [.. regularisations.Select(
                    (weight, r) => equations.Solve(Penalty(weight), (split, fold), priors?[split][fold][r]))]);
            return solutions;
        }
    }

    private double[] Penalty(double weight) => [.. Enumerable.Repeat(weight, (Order + 1) * (Order + 1) * (Order + 1))];

    private IEnumerable<NormalEquations> EquationsOfBases(Samples samples)
    {
        var bases = new BaseDirections(Bases);
        var weights = new Matrix(samples.Pairs.Count, Bases);
        Array.ForEach(samples.Kept, row => bases.Evaluate(samples.Pairs[row].Reference.Rotation, weights.Row(row)));
        return Enumerable.Range(0, Bases).Select(index => Equations(samples, row => weights[row, index]));
    }

    private NormalEquations Equations(Samples samples, Func<int, double>? weightOf)
    {
        var places = new BernsteinBasis(Order);
        return new NormalEquations(
            samples, places.Count, (row, features) =>
                places.Evaluate(samples.Box.Coordinates(samples.Pairs[row].Reference.Position), features), weightOf);
    }

    private ErrorField Field(Samples samples, Matrix[] blocks) =>
        new(samples.Box, new BernsteinBasis(Order), new BaseDirections(Bases), blocks, samples.Freedom);
}

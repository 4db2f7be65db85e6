using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>All the choices that make one model of a family, short of its coefficients.</summary>
internal abstract record Recipe(int Order, double Regularisation)
{
    public abstract DistortionModelKind Kind { get; }

    /// <summary>Fits the model on all the kept rows.</summary>
    public abstract (ErrorField Field, double ConditionNumber) Fit(Samples samples);

    /// <summary>Fits the model once for each fold, without that fold's rows.</summary>
    public abstract FoldFields CrossFit(Samples samples);
}

/// <summary>RMS position and orientation error.</summary>
internal readonly record struct ErrorSize(double Millimetres, double Radians)
{
    public double Degrees => double.RadiansToDegrees(Radians);

    public static ErrorSize Of(IReadOnlyList<PoseError> errors, IEnumerable<int> rows) =>
        new(Statistics.Rms(rows.Select(row => errors[row].Shift.Length)),
            Statistics.Rms(rows.Select(row => errors[row].Turn.Length)));
}

/// <summary>A recipe with its held-out errors.</summary>
internal sealed record Trial(FoldFields Fits, ErrorSize NewPlaces, ErrorSize? NewDirections)
{
    // Position matters most to users, so orientation gets half its say.
    private const double TurnWeight = 0.5;

    // Keeps the logarithm finite for data without noise or without orientations.
    private const double Negligible = 1e-9;

    public Recipe Recipe => Fits.Recipe;

    public int Terms => Fits.Fields[0][0].Terms;

    /// <summary>The logarithm of a geometric mean of the errors: 0.01 less is 1 % better.</summary>
    public double Score => NewDirections is { } directions ? (Log(NewPlaces) + 2 * Log(directions)) / 3 : Log(NewPlaces);

    private static double Log(ErrorSize size) =>
        (Math.Log(size.Millimetres + Negligible) + TurnWeight * Math.Log(size.Radians + Negligible)) / (1 + TurnWeight);
}

/// <summary>For each split and fold, the field that was fitted without that fold.</summary>
internal sealed record FoldFields(Recipe Recipe, Samples Samples, ErrorField[][] Fields)
{
    public static FoldFields Build(Recipe recipe, Samples samples, Func<(int Split, int Fold), ErrorField> fit)
    {
        ErrorField[][] fields = [.. samples.Splits.Select(folds => new ErrorField[folds.Count])];
        NormalEquations.ForEachFold(samples.Splits, (split, fold) => fields[split][fold] = fit((split, fold)));
        return new FoldFields(recipe, samples, fields);
    }

    /// <summary>
    /// For each split, every row's error less its prediction. It is cheap, and close to <see cref="Corrections"/>.
    /// </summary>
    public PoseError[][] Residuals() => HeldOut((field, row) => Samples.Errors[row] - field.ErrorAt(Samples.Pairs[row].Reference));

    /// <summary>For each split, every row's error once it is corrected as a user's reading would be.</summary>
    public PoseError[][] Corrections() => HeldOut((field, row) =>
    {
        Pose corrected = FieldInversion.Solve(field, Samples.Pairs[row].Measured).Truth;
        return PoseError.Between(corrected, Samples.Pairs[row].Reference, Samples.Freedom);
    });

    public Trial Judge(PoseError[][] errors) =>
        new(this, ErrorSize.Of(errors[0], Samples.Kept), errors.Length > 1 ? ErrorSize.Of(errors[1], Samples.Kept) : null);

    public Trial Judge() => Judge(Residuals());

    private PoseError[][] HeldOut(Func<ErrorField, int, PoseError> errorOf)
    {
        Folds[] splits = Samples.Splits;
        PoseError[][] errors = [.. splits.Select(_ => new PoseError[Samples.Pairs.Count])];
        NormalEquations.ForEachFold(splits, (split, fold) =>
        {
            for (int row = 0; row < Samples.Pairs.Count; row++)
            {
                if (splits[split].FoldOf[row] == fold)
                {
                    errors[split][row] = errorOf(Fields[split][fold], row);
                }
            }
        });
        return errors;
    }
}

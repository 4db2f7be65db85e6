using System.CommandLine;
using Fiducia.Distortion;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

internal sealed class TrackerFitCommand
{
    private readonly PairFlags pairs = new();

    private readonly Option<DistortionModelKind?> kind = CommandOptions.OptionalChoice<DistortionModelKind>(
        "--kind", "Smooth in direction, or Bernstein polynomials blended between base directions. [default: the better]");

    private readonly Option<int?> order = CommandOptions.OptionalInteger(
        "--order", "Of the polynomials in place, 1 to 7. [default: by cross-validation]", 1, BernsteinBasis.MaxOrder);

    private readonly Option<int?> bases = CommandOptions.OptionalInteger(
        "--directions", "The blended model's base directions: 6, 14 or 26. [default: by cross-validation]");

    private readonly Option<double?> regularisation = CommandOptions.OptionalNumber(
        "--regularisation", "The weight of the penalty on the coefficients. [default: by cross-validation]", 1e-12, 1e12);

    private readonly Option<bool> ignoreDirection = CommandOptions.Flag(
        "--ignore-direction",
            "Fits an error that depends on place alone. Such a model is also written as a grid transform for Slicer.");

    public static Command Create()
    {
        var fit = new TrackerFitCommand();
        return Analysis.Create(
            "fit", "Fits a model of a tracker's distortion.", PairFlags.Input,
            [.. fit.pairs.All, fit.kind, fit.order, fit.bases, fit.regularisation, fit.ignoreDirection], fit.Run)
            .WithExample("fiducia tracker fit examples/tracker/freehand.csv -o out/fit");
    }

    private void Run(AnalysisRun run)
    {
        TrackerFitResult result = TrackerFitJob.Run(run.Job, new()
        {
            Pairing = pairs.Read(run),
            Model = new()
            {
                Kind = run.Get(kind),
                Order = run.Get(order),
                BaseDirections = run.Get(bases),
                Regularisation = run.Get(regularisation),
                IgnoreDirection = run.Get(ignoreDirection),
            },
        });
        DistortionFit fit = result.Fit;
        TrackerAssessCommand.Show(run, result.Alignment);
        run.Say($"Raw error {fit.RawRmsMm:0.000} mm RMS; {fit.WildPairs.Count} of {fit.Pairs.Count} pairs set aside as wild");
        foreach (Trial trial in fit.Finalists)
        {
            run.Say($"{FitReport.Name(trial.Recipe)}, order {trial.Recipe.Order}: " +
                $"{trial.NewPlaces.Millimetres:0.000} mm at held-out places" +
                (trial.NewDirections is { } directions ? $", {directions.Millimetres:0.000} mm in held-out directions" : "") +
                (trial == fit.Chosen ? " (chosen)" : ""));
        }

        if (run.WantsReport)
        {
            FitReport.Write(run.Report, result);
            AssessReport.Transforms(run.Report, result.Alignment);
        }
    }
}

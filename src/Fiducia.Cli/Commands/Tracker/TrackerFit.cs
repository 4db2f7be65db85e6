using System.CommandLine;
using Fiducia.Distortion;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Slicer;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

internal sealed class TrackerFit
{
    private readonly PairOptions pairs = new();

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
        var fit = new TrackerFit();
        return Analysis.Create(
            "fit", "Fits a model of a tracker's distortion.", PairOptions.Input,
            [.. fit.pairs.All, fit.kind, fit.order, fit.bases, fit.regularisation, fit.ignoreDirection], fit.Run)
            .WithExample("fiducia tracker fit examples/tracker/freehand.csv -o out/fit");
    }

    private static void Summarize(Job job, DistortionFit fit)
    {
        bool turns = fit.Model.Freedom != Freedom.Position;
        job.Summarize(
            new { pairs = fit.Pairs.Count, places = fit.Places, wild_pairs = fit.WildPairs.Count, dof = (int)fit.Model.Freedom });
        job.Summarize(new { raw_mm = fit.Raw.Millimetres, raw_deg = Degrees(fit.Raw), condition_number = fit.ConditionNumber });
        job.Summarize(Figures(fit.Chosen));
        job.Summarize(new { finalists = fit.Finalists.Select(Figures) });
        job.Say($"Raw error {fit.RawRmsMm:0.000} mm RMS; {fit.WildPairs.Count} of {fit.Pairs.Count} pairs set aside as wild");
        foreach (Trial trial in fit.Finalists)
        {
            job.Say($"{FitReport.Name(trial.Recipe)}, order {trial.Recipe.Order}: {trial.NewPlaces.Millimetres:0.000} mm at held-out places" +
                (trial.NewDirections is { } directions ? $", {directions.Millimetres:0.000} mm in held-out directions" : "") +
                (trial == fit.Chosen ? " (chosen)" : ""));
        }

        object Figures(Trial trial) => new
        {
            kind = trial.Recipe.Kind,
            order = trial.Recipe.Order,
            base_directions = (trial.Recipe as BlendedRecipe)?.Bases,
            regularisation = trial.Recipe.Regularisation,
            terms = trial.Terms,
            held_out_mm = trial.NewPlaces.Millimetres,
            held_out_deg = Degrees(trial.NewPlaces),
            held_out_directions_mm = trial.NewDirections?.Millimetres,
            held_out_directions_deg = Degrees(trial.NewDirections),
        };

        double? Degrees(ErrorSize? size) => turns ? size?.Degrees : null;
    }

    private static void WarnOfWeakness(Job job, DistortionFit fit)
    {
        const double LittleGain = 0.9, ManyWild = 0.05, ThinShare = 0.15, DirectionPenalty = 1.5;
        Vec3 half = fit.Model.Field.Box.HalfSize;
        double[] sides = [.. (2 * half).ToArray().Order()];
        (bool Applies, string Text)[] warnings =
        [
            (fit.HeldOutRmsMm > LittleGain * fit.RawRmsMm,
                "The model removes less than a tenth of the error: the rest is noise, or varies faster than the samples are spaced."),
            (fit.WildPairs.Count > ManyWild * fit.Pairs.Count,
                $"{fit.WildPairs.Count} pairs are wild, and are left out of every figure. See residuals.csv, and check the recording."),
            (sides[0] < ThinShare * sides[2],
                $"The samples are nearly flat, so the model covers only a slab {sides[0]:0} mm thick. Sample at other depths too."),
            (fit.Chosen.NewDirections?.Millimetres > DirectionPenalty * fit.HeldOutRmsMm,
                $"The sensor took few directions. Far from them expect up to {fit.Chosen.NewDirections?.Millimetres:0.00} mm, " +
                $"not {fit.HeldOutRmsMm:0.00}. More directions would help more than more places."),
        ];
        Array.ForEach(Array.FindAll(warnings, warning => warning.Applies), warning => job.Warn(warning.Text));
    }

    private static void WriteFiles(Job job, DistortionFit fit)
    {
        DistortionModel model = fit.Model;
        DistortionModelFile.Write(job.Output.PathFor("model.json"), model);
        if (model.Needs == Freedom.Position)
        {
            IEnumerable<Vec3> nodes = Enumerable.Range(0, BoxGrid.Nodes)
                .Select(node => model.Field.Box.PositionAt(BoxGrid.CoordinatesOf(node)));
            GridTransform.Write(
                job.Output.PathFor("correction.nrrd"), nodes, place => model.Distort(new Pose(place, default)).Position);
        }

        HashSet<int> wild = [.. fit.WildPairs];
        using TableWriter table = job.Output.Table("residuals.csv",
            ["pair", .. PoseOutput.Columns(Freedom.Position, PoseColumns.ReferencePrefix), "raw_mm", "held_out_mm", "held_out_deg",
                ColumnNames.Status]);
        foreach ((int row, PosePair pair) in fit.Pairs.Index())
        {
            PoseError left = fit.HeldOutErrors[row];
            table.Number(row + 1).Vector(pair.Reference.Position)
                .Number(pair.Measured.Position.DistanceTo(pair.Reference.Position), 4)
                .Number(left.Shift.Length, 4)
                .Number(model.Freedom == Freedom.Position ? null : double.RadiansToDegrees(left.Turn.Length), 4)
                .Text(wild.Contains(row) ? "wild" : "ok").EndRow();
        }
    }

    private void Run(Job job)
    {
        DistortionOptions options = Options(job);
        PairSet set = PairReader.Read(job, pairs, job.Input);
        bool register = job.Get(pairs.Register) || job.Has(pairs.Grid);
        if (!register && set.FramesDiffer())
        {
            register = true;
            job.Warn("The tracker and the reference are in different frames, so they are registered first, as with --register.");
        }

        DistortionFit fit = DistortionModel.Fit(
            set.Pairs, set.Freedom, options with { Register = register ? set.Solvable : RegistrationScope.None }, job.Cancellation);
        TrackerAssess.Describe(job, fit.Registration, set);
        Summarize(job, fit);
        WarnOfWeakness(job, fit);
        WriteFiles(job, fit);
        if (job.WantsReport)
        {
            FitReport.Write(job.Report, fit);
            AssessReport.Transforms(job.Report, fit.Registration, set);
        }
    }

    private DistortionOptions Options(Job job)
    {
        var options = new DistortionOptions
        {
            Kind = job.Get(kind),
            Order = job.Get(order),
            BaseDirections = job.Get(bases),
            Regularisation = job.Get(regularisation),
            IgnoreDirection = job.Get(ignoreDirection),
            Progress = job.Progress("Fitting"),
        };
        return options.Fault() is { } fault ? throw new UsageException(fault) : options;
    }
}

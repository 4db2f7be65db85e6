using Fiducia.Distortion;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Slicer;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary><c>fiducia tracker fit</c>: a model of a tracker's distortion.</summary>
public static class TrackerFitJob
{
    /// <summary>Writes model.json and residuals.csv, and correction.nrrd for a model of place alone.</summary>
    /// <param name="pairs">A table with ref_ columns, or the tracker's readings alone.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static TrackerFitResult Run(
        string pairs, string output, TrackerFitOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tracker fit", pairs, output, progress, job => Run(job, options ?? new()), cancellation);

    internal static TrackerFitResult Run(JobContext job, TrackerFitOptions options)
    {
        if (options.Model.Fault() is { } fault)
        {
            throw new UsageException(fault);
        }

        Require.That(options.Model is { Register: RegistrationScope.None, Progress: null },
            "The job sets the model's Register and Progress. Use Pairing.Register and the job's own progress.");
        PairSet set = PairReader.Read(job, options.Pairing, job.Input);
        bool register = options.Pairing.Registers;
        if (!register && set.FramesDiffer())
        {
            register = true;
            job.Warn("The tracker and the reference are in different frames, so they are registered first, as with --register.");
        }

        DistortionOptions model =
            options.Model with { Register = register ? set.Solvable : RegistrationScope.None, Progress = job.Progress("Fitting") };
        DistortionFit fit = DistortionModel.Fit(set.Pairs, set.Freedom, model, job.Cancellation);
        var alignment = new Alignment(set, fit.Registration);
        alignment.Write(job);
        Summarize(job, fit);
        WarnOfWeakness(job, fit);
        WriteFiles(job, fit);
        return new TrackerFitResult(fit, alignment);
    }

    private static void Summarize(JobContext job, DistortionFit fit)
    {
        bool turns = fit.Model.Freedom != Freedom.Position;
        job.Summarize(
            new { pairs = fit.Pairs.Count, places = fit.Places, wild_pairs = fit.WildPairs.Count, dof = (int)fit.Model.Freedom });
        job.Summarize(new { raw_mm = fit.Raw.Millimetres, raw_deg = Degrees(fit.Raw), condition_number = fit.ConditionNumber });
        job.Summarize(Figures(fit.Chosen));
        job.Summarize(new { finalists = fit.Finalists.Select(Figures) });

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

    private static void WarnOfWeakness(JobContext job, DistortionFit fit)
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

    private static void WriteFiles(JobContext job, DistortionFit fit)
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
}

/// <summary>Choices for <see cref="TrackerFitJob"/>.</summary>
public sealed record TrackerFitOptions
{
    /// <summary>How readings find their true poses.</summary>
    public PairingOptions Pairing { get; init; } = new();

    /// <summary>The model's form. Leave its registration and its progress to the job.</summary>
    public DistortionOptions Model { get; init; } = new();
}

/// <summary>A fitted model of distortion.</summary>
public sealed class TrackerFitResult : JobResult
{
    internal TrackerFitResult(DistortionFit fit, Alignment alignment) => (Fit, Alignment) = (fit, alignment);

    /// <summary>The model, and its error at places held out of the fit.</summary>
    public DistortionFit Fit { get; }

    /// <summary>What was solved before the fit.</summary>
    public Alignment Alignment { get; }

    internal List<(Vec3 Position, double ExpectedMm, double NearestSampleMm)> PlacesToSample() =>
        SamplingAdvice.Places(Fit.Model.Uncertainty);

    internal List<(Vec3 Axis, double Gap)> DirectionsToSample() =>
        Fit.Model.Freedom == Freedom.Position ? [] : SamplingAdvice.Directions(Fit.Model.Uncertainty);
}

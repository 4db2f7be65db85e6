using Fiducia.Estimation;
using Fiducia.Formats.Itk;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

/// <summary><c>fiducia tool register</c>: the rigid transform between paired points, and its error at targets.</summary>
public static class ToolRegisterJob
{
    // With fewer pairs, the residuals give the localisation error to no better than a quarter.
    private const int FewPairs = 5;

    /// <summary>Writes MovingToFixed.tfm, residuals.csv and targets.csv.</summary>
    /// <param name="points">The points to move: a table or Slicer markups.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static ToolRegisterResult Run(
        string points, string output, ToolRegisterOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tool register", points, output, progress, job => Run(job, options ?? new()), cancellation);

    internal static ToolRegisterResult Run(JobContext job, ToolRegisterOptions options)
    {
        Require.Within(options.LocalisationError, 1e-4, 1e4);
        var other = new PoseSource(job, new() { Columns = options.FixedColumns });
        PoseTrack points = new PoseSource(job, new() { Columns = options.Columns }).ReadAll(job.Input).Select(null);
        PointPair[] pairs = options.Fixed is { } path
            ? PairedPoints.Between(points, other.ReadAll(path).Select(null), job.Warn)
            : PairedPoints.Within(points, job.Warn);
        var result = PointRegistration.Solve(
            [.. pairs.Select(pair => pair.Moving)], [.. pairs.Select(pair => pair.Fixed)], options.LocalisationError);
        RegistrationTarget[] targets = options.Targets is { } file ? Targets(other, file, result) : [];
        Advise(job, pairs, result, options.LocalisationError);

        Pose pose = result.MovingToFixed.Pose;
        ItkTransformFile.Write(job.Output.PathFor("MovingToFixed.tfm"), pose);
        WriteTables(job, pairs, result, targets);
        var found = new ToolRegisterResult(result, pairs, targets);
        job.Summarize(new
        {
            moving_to_fixed = pose,
            rms_mm = result.Rms,
            localisation_error_mm = result.LocalisationError,
            pairs = pairs.Length,
            largest_target_rms_mm = found.WorstTargetMm,
        });
        return found;
    }

    private static RegistrationTarget[] Targets(PoseSource other, string path, PointRegistration result) =>
    [
        .. other.ReadAll(path).Select(null).Readings.Index().Where(point => point.Item.Pose is not null).Select(point =>
            new RegistrationTarget(
                PairedPoints.LabelOf(point.Item, point.Index),
                point.Item.Pose!.Value.Position,
                result.CovarianceAt(point.Item.Pose!.Value.Position))),
    ];

    private static void Advise(JobContext job, PointPair[] pairs, PointRegistration result, double? localisationError)
    {
        int worst = result.Residuals.Index().MaxBy(residual => residual.Item.Length).Index;
        bool isInexact = result.Rms > 0.01;
        Vec3[] moving = [.. pairs.Select(pair => pair.Moving)], other = [.. pairs.Select(pair => pair.Fixed)];
        if (isInexact && PointMismatch.Telling * RmsOf(pairs.Select(pair => pair with { Moving = -pair.Moving })) < result.Rms)
        {
            job.Warn(
                "A mirror image of the points fits far better. Check whether an axis is reversed, or left and right are swapped.");
        }
        else if (isInexact && (PointMismatch.OfScale(moving, other) ?? PointMismatch.OfOrder(moving, other)) is { } cause)
        {
            job.Warn(cause);
        }
        else if (isInexact && pairs.Length >= FewPairs && PointMismatch.Telling * RmsOf(pairs.Where((_, i) => i != worst)) < result.Rms)
        {
            job.Warn($"Without point '{pairs[worst].Label}' the others fit far better. Check it.");
        }
        else if (PointMismatch.OfGrossMisfit(moving, other) is { } misfit)
        {
            job.Warn(misfit);
        }

        if (localisationError is not { } stated)
        {
            if (pairs.Length < FewPairs)
            {
                job.Warn(
                    $"{pairs.Length} pairs say little about their own error, so the predictions are rough. "
                    + "Give --localisation-error.");
            }
        }
        else if (3 * pairs.Length * Math.Pow(result.Rms / stated, 2) > ChiSquare.Gate(3 * pairs.Length - 6, sigmas: 3))
        {
            job.Warn($"The residuals are too large for a localisation error of {stated} mm, so the predictions are too small.");
        }
    }

    private static void WriteTables(JobContext job, PointPair[] pairs, PointRegistration result, RegistrationTarget[] targets)
    {
        using TableWriter residuals = job.Output.Table("residuals.csv", ["label", "dx_mm", "dy_mm", "dz_mm", "residual_mm"]);
        foreach ((PointPair pair, Vec3 residual) in pairs.Zip(result.Residuals))
        {
            residuals.Text(pair.Label).Vector(residual).Number(residual.Length, 4).EndRow();
        }

        using TableWriter table =
            job.Output.Table("targets.csv", ["label", .. ColumnNames.Position, .. ColumnNames.Covariance, "rms_mm"]);
        foreach (RegistrationTarget target in targets)
        {
            table.Text(target.Label).Vector(target.Place).Covariance(target.Covariance).Number(target.RmsMm, 4).EndRow();
        }
    }

    private static double RmsOf(IEnumerable<PointPair> pairs) =>
        PointMismatch.Rms([.. pairs.Select(pair => pair.Moving)], [.. pairs.Select(pair => pair.Fixed)]);
}

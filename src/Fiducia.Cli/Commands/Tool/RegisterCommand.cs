using System.CommandLine;
using Fiducia.Estimation;
using Fiducia.Formats.Itk;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

internal sealed class RegisterCommand
{
    // With fewer pairs, the residuals give the localisation error to no better than a quarter.
    private const int FewPairs = 5;

    // A change that shrinks the residual this many times is no accident.
    private const double Telling = 4;

    private readonly PoseOptions moving = new(), other = new("fixed-");
    private readonly Option<string?> fixedFile =
        CommandOptions.File("--fixed", "The same points in the frame to move to. [default: the ref_ columns]");
    private readonly Option<string?> targetFile =
        CommandOptions.File("--targets", "Points of the fixed frame at which to predict the error.");
    private readonly Option<double?> error = CommandOptions.OptionalNumber(
        "--localisation-error", "The RMS 3-D error of locating a pair, in mm. [default: from the residuals]", min: 1e-4, max: 1e4);

    public Command Create() => Analysis.Create(
            "register", "Finds the rigid transform between paired points, and the error that it leaves at targets.",
            ("POINTS", "The points to move: a table or Slicer markups."),
            [fixedFile, targetFile, error, moving.Columns, other.Columns], Run)
        .WithExample("fiducia tool register examples/tools/landmarks-touched.csv --fixed examples/tools/landmarks-ct.csv "
            + "--targets examples/tools/targets-ct.csv -o out/register");

    private static double RmsOf(IEnumerable<PointPair> pairs)
    {
        PointPair[] all = [.. pairs];
        Pose pose = RigidFit.Points([.. all.Select(pair => pair.Moving)], [.. all.Select(pair => pair.Fixed)]);
        return Statistics.Rms(all.Select(pair => (pose * pair.Moving).DistanceTo(pair.Fixed)));
    }

    private void Run(Job job)
    {
        PoseTrack points = moving.ReadAll(job, job.Input).Select(null);
        PointPair[] pairs = job.Get(fixedFile) is { } path
            ? PairedPoints.Between(points, other.ReadAll(job, path).Select(null), job.Warn)
            : PairedPoints.Within(points, job.Warn);
        var result =
            PointRegistration.Solve([.. pairs.Select(pair => pair.Moving)], [.. pairs.Select(pair => pair.Fixed)], job.Get(error));
        Target[] targets = job.Get(targetFile) is { } file ? Targets(job, file, result) : [];
        Advise(job, pairs, result);

        Pose pose = result.MovingToFixed.Pose;
        ItkTransformFile.Write(job.Output.PathFor("MovingToFixed.tfm"), pose);
        WriteTables(job, pairs, result, targets);
        double? worst = targets.Max(target => (double?)target.Rms);
        job.Summarize(new
        {
            moving_to_fixed = pose,
            rms_mm = result.Rms,
            localisation_error_mm = result.LocalisationError,
            pairs = pairs.Length,
            largest_target_rms_mm = worst,
        });
        job.Say(
            $"Residual {result.Rms:0.00} mm RMS over {pairs.Length} pairs."
                + (worst is null ? "" : $" Expect up to {worst:0.00} mm RMS at the targets."));
        WriteReport(job.Report, pairs, result, targets);
    }

    private Target[] Targets(Job job, string path, PointRegistration result) =>
    [
        .. other.ReadAll(job, path).Select(null).Readings.Index().Where(point => point.Item.Pose is not null).Select(point =>
            new Target(
                PairedPoints.LabelOf(point.Item, point.Index),
                point.Item.Pose!.Value.Position,
                result.CovarianceAt(point.Item.Pose!.Value.Position))),
    ];

    private void Advise(Job job, PointPair[] pairs, PointRegistration result)
    {
        int worst = result.Residuals.Index().MaxBy(residual => residual.Item.Length).Index;
        bool isInexact = result.Rms > 0.01;
        if (isInexact && Telling * RmsOf(pairs.Select(pair => pair with { Moving = -pair.Moving })) < result.Rms)
        {
            job.Warn(
                "A mirror image of the points fits far better. Check whether an axis is reversed, or left and right are swapped.");
        }
        else if (isInexact && pairs.Length >= FewPairs && Telling * RmsOf(pairs.Where((_, i) => i != worst)) < result.Rms)
        {
            job.Warn($"Without point '{pairs[worst].Label}' the others fit far better. Check it.");
        }

        if (job.Get(error) is not { } stated)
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

    private static void WriteTables(Job job, PointPair[] pairs, PointRegistration result, Target[] targets)
    {
        using TableWriter residuals = job.Output.Table("residuals.csv", ["label", "dx_mm", "dy_mm", "dz_mm", "residual_mm"]);
        foreach ((PointPair pair, Vec3 residual) in pairs.Zip(result.Residuals))
        {
            residuals.Text(pair.Label).Vector(residual).Number(residual.Length, 4).EndRow();
        }

        using TableWriter table =
            job.Output.Table("targets.csv", ["label", .. ColumnNames.Position, .. ColumnNames.Covariance, "rms_mm"]);
        foreach (Target target in targets)
        {
            table.Text(target.Label).Vector(target.Place).Covariance(target.Covariance).Number(target.Rms, 4).EndRow();
        }
    }

    private static void WriteReport(ReportPage report, PointPair[] pairs, PointRegistration result, Target[] targets)
    {
        report.Title = "Point registration";
        report.Figure("Residual", $"{result.Rms:0.00} mm", $"RMS over {pairs.Length} pairs; no guide to the targets' error")
            .Figure("Localisation error", $"{result.LocalisationError:0.00} mm", "RMS a pair")
            .Chart(
                "Points in the fixed frame",
                [
                    Traces3D.Markers("fixed points", pairs.Select(pair => pair.Fixed), 0, 5, pairs.Select(pair => pair.Label)),
                    Traces3D.Markers(
                        "targets", targets.Select(target => target.Place), 1, 5, targets.Select(target => $"{target.Rms:0.0} mm")),
                ],
                new { scene = new { camera = Traces3D.WideCamera } },
                "The error is least at the points' centre, and grows with the distance from it.")
            .Table(
                "Residuals",
                ["point", "mm"],
                pairs.Zip(result.Residuals, (pair, residual) => new object?[] { pair.Label, residual.Length }));
        if (targets.Length > 0)
        {
            report.Figure("Worst target", $"{targets.Max(target => target.Rms):0.00} mm", "predicted RMS")
                .Table(
                    "Targets",
                    ["target", "place (mm)", "predicted RMS (mm)"],
                    targets.Select(target => new object?[] { target.Label, target.Place, target.Rms }));
        }
    }

    private readonly record struct Target(string Label, Vec3 Place, Mat3 Covariance)
    {
        public double Rms => Math.Sqrt(Covariance.Trace);
    }
}

using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Tools;
using static Fiducia.Cli.Commands.Tool.ToolOptions;

namespace Fiducia.Cli.Commands.Tool;

/// <summary>What <c>tool pivot</c> writes and says.</summary>
internal static class PivotReport
{
    private const int MostShown = 3000;

    // That of a 7° cone, where a tip is four times less sure than in the advised one.
    private const double SmallTiltDegrees = 5;

    private enum PoseUse
    {
        Ok,
        Outlier,
    }

    public static void Write(Job job, PoseTrack swing, PivotCalibration pivot, ShaftCalibration? shaft)
    {
        Row[] rows = [.. swing.Readings.Index().Where(one => one.Item.Pose is not null).Zip(pivot.Kept, (one, kept) =>
            new Row(one.Index + 1, one.Item.Time, one.Item.Pose!.Value, one.Item.Pose!.Value * pivot.Tip - pivot.Pivot, kept))];
        (int kept, double uncertainty) = (rows.Count(row => row.Kept), Math.Sqrt(pivot.TipCovariance.Trace));
        WriteResiduals(job, rows);
        Advise(job, pivot, kept, rows.Length);
        job.Summarize(new
        {
            tip_mm = pivot.Tip,
            pivot_mm = pivot.Pivot,
            rms_mm = pivot.Rms,
            tip_uncertainty_mm = uncertainty,
            tip_covariance_mm2 = pivot.TipCovariance,
            poses = rows.Length,
            poses_kept = kept,
            poses_lost = swing.Lost,
            tilt_deg = Degrees(pivot.Tilt),
            shaft = shaft?.Direction,
            shaft_uncertainty_deg = Degrees(shaft?.Accuracy),
            shaft_wobble_deg = Degrees(shaft?.Wobble),
        });
        job.Say($"Tip {pivot.Tip} ± {uncertainty:0.00} mm; residual {pivot.Rms:0.00} mm RMS over {kept} of {rows.Length} poses.");
        job.Report.Title = "Pivot calibration";
        job.Report.Figure(
            "Tip",
            $"{pivot.Tip.X:0.00}, {pivot.Tip.Y:0.00}, {pivot.Tip.Z:0.00}",
            $"mm in the tool's frame, ± {uncertainty:0.00} RMS")
            .Figure("Residual", $"{pivot.Rms:0.00} mm", "RMS, 3-D")
            .Figure("Poses kept", $"{kept} of {rows.Length}", $"tilted {Degrees(pivot.Tilt):0}° RMS in the least varied way");
        if (shaft is not null)
        {
            job.Say($"Shaft {shaft.Direction} ± {Degrees(shaft.Accuracy):0.00}°.");
            job.Report.Figure(
                "Shaft",
                $"{shaft.Direction.X:0.000}, {shaft.Direction.Y:0.000}, {shaft.Direction.Z:0.000}",
                $"± {Degrees(shaft.Accuracy):0.00}° RMS");
        }

        int stride = 1 + rows.Length / MostShown;
        AddCharts(job.Report, [.. rows.Where((_, i) => i % stride == 0)], pivot.Pivot);
    }

    private static void Advise(Job job, PivotCalibration pivot, int kept, int count)
    {
        if (pivot.Rms > PivotCalibration.LargestCredibleRms)
        {
            job.Warn(
                $"A residual of {pivot.Rms:0.#} mm is no tracker's noise, so do not trust this tip. "
                + "Wild poses call for --method robust.");
        }

        if (2 * kept < count)
        {
            job.Warn($"Only {kept} of {count} poses agree on one pivot. Record again, and keep the tip in its divot.");
        }

        if (Degrees(pivot.Tilt) < SmallTiltDegrees)
        {
            job.Warn(
                $"The tool tilted by only {Degrees(pivot.Tilt):0.#}° RMS in one direction, which magnifies every error. "
                + "Swing it about 30° to every side.");
        }
    }

    private static void WriteResiduals(Job job, Row[] rows)
    {
        using TableWriter table = job.Output.Table(
            "residuals.csv", ["sample", ColumnNames.Time, "dx_mm", "dy_mm", "dz_mm", "residual_mm", ColumnNames.Status]);
        foreach (Row row in rows)
        {
            table.Number(row.Sample).Number(row.Time).Vector(row.Residual).Number(row.Residual.Length, 4)
                .Word(row.Kept ? PoseUse.Ok : PoseUse.Outlier).EndRow();
        }
    }

    private static void AddCharts(ReportPage report, Row[] rows, Vec3 pivot)
    {
        (string Name, Row[] Rows)[] groups =
            [("kept", Array.FindAll(rows, row => row.Kept)), ("left out", Array.FindAll(rows, row => !row.Kept))];
        report.Chart(
                "Where the tool's origin went",
                [
                    .. groups.Select(
                        (group, i) => Traces3D.Markers(group.Name, group.Rows.Select(row => row.Pose.Position), i, 2.5)),
                    Traces3D.Markers("pivot", [pivot], 2, 6),
                ],
                new { height = 440, scene = new { camera = Traces3D.WideCamera } },
                "A good swing covers a cap of a sphere about the pivot.",
                half: true)
            .Chart(
                "Distance between tip and pivot",
                groups.Select(group => new
                {
                    name = group.Name,
                    x = group.Rows.Select(row => row.Sample),
                    y = group.Rows.Select(row => row.Residual.Length),
                    mode = "markers",
                    marker = new { size = 4 },
                }),
                new { height = 440, xaxis = new { title = "sample" }, yaxis = new { title = "mm", type = "log", dtick = 1 } },
                "A wave that follows the swing means distortion, a blunt tip or a shaft that bends.",
                half: true);
    }

    private readonly record struct Row(int Sample, double? Time, Pose Pose, Vec3 Residual, bool Kept);
}

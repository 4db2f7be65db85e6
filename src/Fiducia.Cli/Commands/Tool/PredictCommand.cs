using System.CommandLine;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;
using static Fiducia.Cli.Commands.Tool.ToolOptions;

namespace Fiducia.Cli.Commands.Tool;

internal sealed class PredictCommand
{
    private readonly Option<string?> referenceFile = Reference();
    private readonly Option<Vec3?> at = At(), angles = Angles();
    private readonly Option<double> limit = CommandOptions.Number(
        "--limit", "For the worst case: the largest error of any sensor, as a multiple of its RMS accuracy.",
        3, min: 0.01, max: 100);

    public Command Create() => Analysis.Create(
            "predict", "Predicts a tool's tip error from its sensors' layout and accuracy.", ("TOOL", "A tool file."),
            [referenceFile, at, angles, limit], Run)
        .WithExample("fiducia tool predict examples/tools/endoscope.json --reference examples/tools/cranial-reference.json "
            + "--at 0,80,40 -o out/predict");

    private void Run(Job job)
    {
        (ToolDefinition tool, ToolDefinition? reference) = (ToolFile.Read(job.Input), job.ToolOrNull(referenceFile));
        Pose tip = PoseOf(job.Get(at), job.Get(angles));
        ToolPrediction Predict(Vec3 place) =>
            ToolPrediction.For(tool, reference, new Pose(place - tip.Rotation * tool.Tip, tip.Rotation), job.Get(limit));

        ToolPrediction error = Predict(tip.Position);
        job.Summarize(new
        {
            tip_mm = tip.Position,
            tip_rms_mm = error.Rms,
            tip_rms_from_tool_mm = error.RmsFromTool,
            tip_rms_from_reference_mm = error.RmsFromReference,
            tip_covariance_mm2 = error.Covariance,
            tip_bound_mm = error.Bound,
            angle_rms_deg = Degrees(error.AngleRms),
            angle_bound_deg = Degrees(error.AngleBound),
            limit = job.Get(limit),
            tool = LayoutReport.Summary(tool),
            reference = reference is null ? null : LayoutReport.Summary(reference),
        });

        string where = reference is null ? "against the tracker" : $"at {tip.Position} mm from {reference.Name}";
        string limited = $"if no sensor errs by over {job.Get(limit)} times its RMS";
        job.Say($"Tip error {where}: {error.Rms:0.00} mm RMS; at most {error.Bound:0.00} mm {limited}.");
        job.Say(LayoutReport.Weakness(tool));
        job.Report.Title = $"Predicted error of {tool.Name}";
        job.Report.Figure("Tip error", $"{error.Rms:0.00} mm", $"RMS, {where}")
            .Figure("Worst case", $"{error.Bound:0.00} mm", limited);
        if (error.AngleRms is not null)
        {
            job.Report.Figure(
                "Orientation error", $"{Degrees(error.AngleRms):0.00}°", $"RMS; at most {Degrees(error.AngleBound):0.00}°");
        }

        job.Report.Note(
            "These figures take the sensors' errors as independent. Distortion is not: see it with 'fiducia tool simulate'.");
        LayoutReport.Add(job.Report, tool, "Tool");
        if (reference is not null)
        {
            LayoutReport.Add(job.Report, reference, "Reference");
            AddLeverArm(job.Report, error, place => Predict(place).Rms, Math.Max(300, 1.5 * tip.Position.Length));
        }
    }

    private static void AddLeverArm(ReportPage report, ToolPrediction error, Func<Vec3, double> rmsAt, double reach)
    {
        double[] distances = [.. Enumerable.Range(-30, 61).Select(step => step * reach / 30)];
        report.Figure("From the reference", $"{error.RmsFromReference:0.00} mm", $"RMS; from the tool, {error.RmsFromTool:0.00} mm");
        report.Chart(
            "Tip error against distance from the reference",
            Enumerable.Range(0, 3).Select(axis => new
            {
                x = distances,
                y = distances.Select(distance => rmsAt(distance * Vec3.Unit(axis))),
                mode = "lines",
                name = $"along {"xyz"[axis]}",
            }),
            new
            {
                xaxis = new { title = "tip's place in the reference's frame (mm)" },
                yaxis = new { title = "RMS error (mm)", rangemode = "tozero" },
            },
            "A small turn of the reference moves everything far from it.");
    }
}

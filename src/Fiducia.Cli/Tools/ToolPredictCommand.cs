using System.CommandLine;
using Fiducia.Geometry;
using Fiducia.Jobs.Tools;
using Fiducia.Tools;
using static Fiducia.Cli.Tools.ToolFlags;
using static Fiducia.Jobs.Tools.ToolUnits;

namespace Fiducia.Cli.Tools;

internal sealed class ToolPredictCommand
{
    private readonly Option<string?> referenceFile = Reference();
    private readonly Option<Vec3?> at = At(), angles = Angles();
    private readonly Option<double> limit = CommandOptions.Number(
        "--limit", "For the worst case: the largest error of any sensor, as a multiple of its RMS accuracy.",
        new ToolPredictOptions().Limit, min: 0.01, max: 100);

    public Command Create() => Analysis.Create(
            "predict", "Predicts a tool's tip error from its sensors' layout and accuracy.", ("TOOL", "A tool file."),
            [referenceFile, at, angles, limit], Run)
        .WithExample("fiducia tool predict examples/tools/endoscope.json --reference examples/tools/cranial-reference.json "
            + "--at 0,80,40 -o out/predict");

    private void Run(AnalysisRun run)
    {
        Vec3 tip = run.Get(at) ?? default;
        ToolPredictResult result = ToolPredictJob.Run(
            run.Job,
            new() { Reference = run.Get(referenceFile), At = tip, Angles = Radians(run.Get(angles)), Limit = run.Get(limit) });
        (ToolPrediction error, BodyInertia tool, BodyInertia? reference) = (result.Prediction, result.Tool, result.Reference);
        string where = reference is null ? "against the tracker" : $"at {tip} mm from {reference.Body.Name}";
        string limited = $"if no sensor errs by over {run.Get(limit)} times its RMS";
        run.Say($"Tip error {where}: {error.Rms:0.00} mm RMS; at most {error.Bound:0.00} mm {limited}.");
        run.Say(LayoutReport.Weakness(tool));
        run.Report.Title = $"Predicted error of {tool.Body.Name}";
        run.Report.Figure("Tip error", $"{error.Rms:0.00} mm", $"RMS, {where}")
            .Figure("Worst case", $"{error.Bound:0.00} mm", limited);
        if (error.AngleRms is not null)
        {
            run.Report.Figure(
                "Orientation error", $"{Degrees(error.AngleRms):0.00}°", $"RMS; at most {Degrees(error.AngleBound):0.00}°");
        }

        run.Report.Note(
            "These figures take the sensors' errors as independent. Distortion is not: see it with 'fiducia tool simulate'.");
        LayoutReport.Add(run.Report, tool, "Tool");
        if (reference is not null)
        {
            LayoutReport.Add(run.Report, reference, "Reference");
            AddLeverArm(run.Report, error, result.RmsAt, Math.Max(300, 1.5 * tip.Length));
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

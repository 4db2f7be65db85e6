using System.CommandLine;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

internal sealed class PivotCommand
{
    private readonly Option<PivotMethod> method =
        CommandOptions.Choice("--method", "Whether to leave out wild poses.", PivotMethod.Robust);
    private readonly Option<double> tolerance = CommandOptions.Number(
        "--tolerance", "Poses whose tip is this near the pivot, in mm, are always kept.",
        new PivotOptions().Tolerance, min: 0.001, max: 1000);

    private readonly Option<string?> spin =
        CommandOptions.File("--spin", "A recording of the tool rolling about its shaft, to find the shaft's direction.");
    private readonly Option<string?> toolFile =
        CommandOptions.File("--tool", "The recordings hold this tool's sensors. It is written again, with its tip, as tool.json.");

    private readonly PoseOptions poses = new();
    private readonly SensorRecording sensors = new();

    private enum PivotMethod
    {
        Robust,
        LeastSquares,
    }

    public Command Create() => Analysis.Create(
            "pivot", "Finds a tool's tip from a recording in which it swings about the tip.",
            ("POSES", $"The tool's poses. {PoseOptions.Formats}"),
            [method, tolerance, spin, .. poses.All, toolFile, .. sensors.All], Run)
        .WithExample("fiducia tool pivot examples/tools/pivot.csv --spin examples/tools/spin.csv -o out/pivot");

    private void Run(Job job)
    {
        ToolDefinition? tool = job.ToolOrNull(toolFile);
        if (Array.Find(tool is null ? sensors.All : [poses.Select, poses.RelativeTo, poses.Dof], job.Has) is { } stray)
        {
            throw new UsageException(
                tool is null
                    ? $"{stray.Name} needs --tool."
                    : $"{stray.Name} does not go with --tool, whose file names the sensors.");
        }

        // A 5-DoF tool is calibrated in a frame whose z axis is the line of its sensors.
        SensorLayout? layout = tool is null ? null : new SensorLayout(tool.Sensors);
        Pose lineToTool = layout?.Freedom == Freedom.Axis
            ? new Pose(layout.Centroid, Rotation.Between(Vec3.UnitZ, layout.WeakAxis))
            : Pose.Identity;
        PoseTrack swing = ReadSwing(job, tool).Require(Freedom.Axis, "a pivot calibration");
        var options = new PivotOptions
        {
            Robust = job.Get(method) == PivotMethod.Robust,
            Tolerance = job.Get(tolerance),
            AxisOnly = swing.Freedom == Freedom.Axis,
        };
        PivotCalibration pivot = PivotCalibration.Solve([.. swing.Poses().Select(pose => pose * lineToTool)], options);
        pivot = pivot with
        {
            Tip = lineToTool * pivot.Tip,
            TipCovariance = lineToTool.Rotation.ToMatrix().Propagate(pivot.TipCovariance),
        };

        Vec3 outward = pivot.Tip - (layout?.Centroid ?? Vec3.Zero);
        ShaftCalibration? shaft = job.Get(spin) is { } path
            ? ShaftCalibration.Solve(Read(job, path, tool).Require(Freedom.Full, "a spin").Poses(), outward)
            : null;
        PivotReport.Write(job, swing, pivot, shaft);
        if (tool is not null)
        {
            ToolFile.Write(job.Output.PathFor("tool.json"), tool with { Tip = pivot.Tip, Shaft = shaft?.Direction ?? tool.Shaft });
        }
    }

    private PoseTrack ReadSwing(Job job, ToolDefinition? tool)
    {
        try
        {
            return Read(job, job.Input, tool);
        }
        catch (FiduciaException error) when (
            error.Message == $"{job.Input} is empty." || error.Message == $"{job.Input} has no poses.")
        {
            throw new FiduciaException($"{error.Message} {PivotCalibration.HowToMove}", error);
        }
    }

    private PoseTrack Read(Job job, string path, ToolDefinition? tool)
    {
        if (tool is null)
        {
            return poses.Read(job, path);
        }

        Freedom freedom = new SensorLayout(tool.Sensors).Freedom;
        IEnumerable<PoseReading> fitted = sensors.Track(job, path, tool).Select((sample, frame) =>
        {
            Pose? pose = sample.Estimate.Freedom == freedom ? sample.Estimate.ToolToReference?.Pose : null;
            return new PoseReading(tool.Name, frame, pose, freedom) { Time = sample.Time };
        });
        return PoseFile.Collect(fitted, path).Tracks[0];
    }
}

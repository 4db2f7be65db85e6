using System.CommandLine;
using Fiducia.Distortion;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Plus;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

internal sealed class TrackerCorrect(Job job, DistortionModel model, Pose trackerToOutput)
{
    private readonly CorrectionTally tally = new();
    private readonly HashSet<string> tools = [];
    private readonly Mat3 outputAxes = trackerToOutput.Rotation.ToMatrix();

    private enum Frame
    {
        Reference,
        Tracker,
    }

    public static Command Create()
    {
        var poses = new PoseOptions();
        Option<string?> modelFile = CommandOptions.File("--model", "The model.json of tracker fit.");
        modelFile.Required = true;
        Option<Frame> frame = CommandOptions.Choice(
            "--frame", "The frame of the results, if the fit registered the two instruments.", Frame.Reference);
        Option<PoseFormat?> format = PoseExport.Option();
        return Analysis.Create(
            "correct", "Takes the distortion out of a tracker's readings.", ("POSES", PoseOptions.Formats),
            [modelFile, poses.Columns, poses.Select, poses.Dof, frame, format], job =>
            {
                DistortionModel model = DistortionModelFile.Read(job.Get(modelFile)!);
                if (model.TrackerToReference != Pose.Identity && !job.Has(frame))
                {
                    job.Say("The poses are in the reference instrument's frame. --frame tracker keeps the tracker's.");
                }

                Pose trackerToOutput = job.Get(frame) == Frame.Reference ? model.TrackerToReference : Pose.Identity;
                var run = new TrackerCorrect(job, model, trackerToOutput);
                PoseExport.WriteAll(job, job.Get(format), poses.StreamSelected(job, job.Input),
                    [.. ColumnNames.Covariance, "uncertainty_deg", ColumnNames.Status], run.Write);
                run.tally.Report(job);
            }).WithExample("fiducia tracker correct examples/tracker/check.csv --model examples/tracker/model.json -o out/correct");
    }

    private void Write(PoseExport export, PoseReading reading)
    {
        Check(reading);
        if (reading.Pose is not { } measured)
        {
            export.Add(reading).Covariance(null).Empty().Text("lost").EndRow();
            tally.AddLost();
            return;
        }

        CorrectedPose corrected = model.CorrectReading(measured, reading.Freedom);
        double turnVariance = corrected.Estimate.RotationCovariance.Trace;
        export.Add(reading with { Pose = trackerToOutput * corrected.Pose })
            .Covariance(outputAxes.Propagate(corrected.Estimate.PositionCovariance))
            .Number(turnVariance > 0 ? double.RadiansToDegrees(Math.Sqrt(turnVariance)) : null, 4)
            .Word(corrected.Status)
            .EndRow();

        // After a registration, the ref_ columns may be those of a body that only carries the sensor.
        tally.Add(measured.Position, corrected, model.TrackerToReference == Pose.Identity ? reading.Reference?.Position : null);
    }

    private void Check(in PoseReading reading)
    {
        if (reading.Freedom < model.Needs)
        {
            throw PoseTrack.Lacks(job.Input, reading.Freedom, model.Needs, "this model");
        }

        if (tools.Add(reading.Tool)
            && !PlusSequenceWriter.TransformName(reading.Tool).EndsWith("Tracker", StringComparison.Ordinal))
        {
            job.Warn($"{reading.Tool} does not seem to be in the tracker's frame, " +
                "and only such readings can be corrected. Choose a tool with --select.");
        }
    }
}

using Fiducia.Distortion;
using Fiducia.Formats.Plus;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary>Corrects readings one at a time, into rows of poses.csv and a tally.</summary>
internal sealed class PoseCorrector(JobContext job, DistortionModel model, Pose trackerToOutput, CorrectionTally tally)
{
    private readonly HashSet<string> tools = [];
    private readonly Mat3 outputAxes = trackerToOutput.Rotation.ToMatrix();

    public void Write(PoseExport export, PoseReading reading)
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

using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary>Corrects readings one at a time, into rows of poses.csv and a tally.</summary>
internal sealed class PoseCorrector(JobContext job, DistortionModel model, Pose trackerToOutput, CorrectionTally tally)
{
    private readonly HashSet<string> tools = [];
    private readonly Mat3 outputAxes = trackerToOutput.Rotation.ToMatrix();

    /// <summary>The reading as it is written: its pose and its true pose are both the sensor's, in the output's frame.</summary>
    public (PoseReading Reading, CorrectedPose? Correction) Correct(PoseReading reading)
    {
        Check(reading);
        Pose? truth = TruthInTracker(reading);
        CorrectedPose? corrected = null;
        if (reading.Pose is { } measured)
        {
            corrected = model.CorrectReading(measured, reading.Freedom);
            tally.Add(measured.Position, corrected.Value, KnowsOffset(reading) ? truth?.Position : null);
        }
        else
        {
            tally.AddLost();
        }

        reading = reading with { Reference = trackerToOutput * truth };
        return (trackerToOutput == Pose.Identity
            ? reading with { Pose = corrected?.Pose }
            : reading.MovedTo(PoseFrames.Reference, trackerToOutput * corrected?.Pose), corrected);
    }

    public void WriteUncertainty(TableWriter row, CorrectedPose? correction)
    {
        if (correction is not { } corrected)
        {
            row.Covariance(null).Empty().Text("lost");
            return;
        }

        double turnVariance = corrected.Estimate.RotationCovariance.Trace;
        row.Covariance(outputAxes.Propagate(corrected.Estimate.PositionCovariance))
            .Number(turnVariance > 0 ? double.RadiansToDegrees(Math.Sqrt(turnVariance)) : null, 4)
            .Word(corrected.Status);
    }

    // After a registration, the ref_ columns are those of a body that only carries the sensor, in the other instrument's frame.
    private Pose? TruthInTracker(in PoseReading reading)
    {
        if (reading.Reference is not { } body || model.TrackerToReference == Pose.Identity)
        {
            return reading.Reference;
        }

        if (!KnowsOffset(reading))
        {
            job.Warn("The ref_ columns stay those of the reference body, not of the sensor on it, so assess this result only with "
                + (model.SensorToBody is null
                    ? "--register. The model does not hold the sensor's offset: fit it again to have them moved."
                    : "--register. They have no rotation by which to apply the sensor's offset."));
        }

        return model.TrackerToReference.Inverse() * body * (KnowsOffset(reading) ? model.SensorToBody!.Value : Pose.Identity);
    }

    private bool KnowsOffset(in PoseReading reading) => model.TrackerToReference == Pose.Identity
        || model.SensorToBody == Pose.Identity || model.SensorToBody is not null && reading.ReferenceFreedom == Freedom.Full;

    private void Check(in PoseReading reading)
    {
        if (reading.Freedom < model.Needs)
        {
            throw PoseTrack.Lacks(job.Input, reading.Freedom, model.Needs, "this model");
        }

        if (tools.Add(reading.Tool) && !reading.Frames.IsInTracker)
        {
            job.Warn($"{reading.Frames.PlusName} does not seem to be in the tracker's frame, " +
                "and only such readings can be corrected. Choose a tool with --select.");
        }
    }
}

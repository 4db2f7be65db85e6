using Fiducia.Distortion;
using Fiducia.Formats.Itk;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary>How a tracker's readings were brought into line with their true poses. What was not solved is null.</summary>
public sealed class Alignment
{
    internal Alignment(PairSet set, Registration? registration) => (Set, Registration) = (set, registration);

    /// <summary>How many seconds later the tracker stamps a moment than the reference.</summary>
    public double? Lag => Set.Lag;

    /// <summary>The reference instrument's frame in the tracker's.</summary>
    public Pose? ReferenceToTracker => Registration?.ReferenceToTracker;

    /// <summary>Where the sensor lies on the reference body, in mm.</summary>
    public Vec3? SensorOffset => Registration?.OffsetSigma is null ? null : Registration.SensorToBody.Position;

    internal PairSet Set { get; }

    internal Registration? Registration { get; }

    /// <summary>Adds it to the summary, and writes the transform.</summary>
    internal void Write(JobContext job)
    {
        job.Summarize(new { lag_s = Lag });
        if (Registration is null)
        {
            return;
        }

        ItkTransformFile.Write(job.Output.PathFor("ReferenceToTracker.tfm"), Registration.ReferenceToTracker);
        job.Summarize(new { reference_to_tracker = ReferenceToTracker, sensor_offset_mm = SensorOffset });
        if (SensorOffset is not null)
        {
            job.Summarize(new { sensor_to_body = Set.Freedom == Freedom.Full ? Registration.SensorToBody : (Pose?)null });
        }
        else if (Registration.Scope == RegistrationScope.FrameAndOffset)
        {
            job.Warn("The reference body turns too little to tell the sensor's offset from the frame, so no offset is given. " +
                "The errors hold for the rotations that were sampled.");
        }
    }
}

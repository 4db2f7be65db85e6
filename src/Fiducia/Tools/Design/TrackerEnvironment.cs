using Fiducia.Distortion;
using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>A room, as far as a tracker is concerned: the systematic part of its errors, if it has one.</summary>
internal sealed record TrackerEnvironment(string Name, DistortionModel? Model)
{
    public static TrackerEnvironment Undistorted { get; } = new("undistorted", null);

    public Pose Distort(in Pose truth) => Model?.Distort(truth) ?? truth;

    /// <summary>Whether the model was measured near each of a body's sensors, in place and in direction.</summary>
    public bool Covers(SensorLayout body, in Pose bodyToTracker)
    {
        foreach (ToolSensor sensor in Model is null ? [] : body.Sensors)
        {
            Pose truth = bodyToTracker * sensor.SensorToTool;
            if (Model!.Uncertainty.Judge(truth, Model.Freedom, unexplainedMm: 0).Status != CorrectionStatus.Ok)
            {
                return false;
            }
        }

        return true;
    }
}

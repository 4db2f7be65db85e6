using Fiducia.Distortion;
using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>One body's state within a sample: the sensors that were read, their readings and their layout.</summary>
internal sealed class BodyFitter
{
    private readonly ToolDefinition body;
    private readonly DistortionModel? distortion;
    private readonly ToolSensor[] present;
    private readonly Pose[] readings;
    private int count;

    public BodyFitter(ToolDefinition body, DistortionModel? distortion)
    {
        (this.body, this.distortion) = (body.Validated(), distortion);
        if (body.Sensors.FirstOrDefault(sensor => sensor.Freedom < distortion?.Needs) is { } lacking)
        {
            throw new FiduciaException(
                $"The distortion model needs {(int)distortion!.Needs}-DoF readings, "
                + $"but sensor '{lacking.Name}' of '{body.Name}' has "
                + $"{(int)lacking.Freedom}. Fit a model to that kind of sensor.");
        }

        present = new ToolSensor[body.Sensors.Count];
        readings = new Pose[body.Sensors.Count];
        Layout = new SensorLayout(body.Sensors);
    }

    /// <summary>Of the sensors last read. It is rebuilt only when they change.</summary>
    public SensorLayout Layout { get; private set; }

    public Span<Pose> Readings => readings.AsSpan(0, count);

    public ToolStatus Status { get; private set; }

    /// <summary>Takes a sample; false when no sensor was read.</summary>
    public bool Take(ReadOnlySpan<Pose?> sample)
    {
        if (sample.Length != present.Length)
        {
            throw new ArgumentException(
                $"'{body.Name}' has {present.Length} sensors: give a reading, or null, for each.", nameof(sample));
        }

        (count, Status) = (0, ToolStatus.Ok);
        for (int i = 0; i < sample.Length; i++)
        {
            if (sample[i] is { Position.IsFinite: true } reading)
            {
                (present[count], readings[count]) =
                    distortion is null ? (body.Sensors[i], reading) : Corrected(body.Sensors[i], reading);
                count++;
            }
        }

        if (count > 0 && !Layout.Sensors.SequenceEqual(present.AsSpan(0, count)))
        {
            Layout = new SensorLayout(present.Take(count));
        }

        Status = Status == ToolStatus.OutsideModel ? Status : Layout.Freedom switch
        {
            Freedom.Position => ToolStatus.PositionOnly,
            Freedom.Axis => ToolStatus.RollUndetermined,
            _ => count < present.Length ? ToolStatus.MissingSensors : ToolStatus.Ok,
        };
        return count > 0;
    }

    /// <summary>
    /// The body in the tracker's frame. A poor fit shows that the stated accuracies do not hold, and widens them.
    /// </summary>
    public (UncertainPose Pose, FitQuality Quality) Fit()
    {
        UncertainPose fit = Layout.WithCovariance(Layout.Fit(Readings));
        FitQuality quality = FitQuality.Of(Layout, Readings, fit.Pose);
        if (quality is { IsPoor: true, ReducedChiSquare: double scale })
        {
            Status = ToolStatus.PoorFit;
            fit = new UncertainPose(
                fit.Pose, scale * fit.PositionCovariance, scale * fit.RotationCovariance, scale * fit.CrossCovariance);
        }

        return (fit, quality);
    }

    private (ToolSensor Sensor, Pose Reading) Corrected(ToolSensor sensor, in Pose reading)
    {
        CorrectedPose corrected = distortion!.CorrectReading(reading, sensor.Freedom);
        Status = corrected.Status == CorrectionStatus.Ok ? Status : ToolStatus.OutsideModel;
        double position = Math.Max(sensor.Accuracy.Position, Math.Sqrt(corrected.Estimate.PositionCovariance.Trace));
        double angle = Math.Max(sensor.Accuracy.Angle, Math.Sqrt(corrected.Estimate.RotationCovariance.Trace));
        bool asStated = position == sensor.Accuracy.Position && angle == sensor.Accuracy.Angle;
        return (asStated ? sensor : sensor with { Accuracy = new() { Position = position, Angle = angle } }, corrected.Pose);
    }
}

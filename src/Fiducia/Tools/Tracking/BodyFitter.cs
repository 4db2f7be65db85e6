using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>One body's state within a sample: the sensors that were read, their readings and their layout.</summary>
internal sealed class BodyFitter
{
    private readonly ToolDefinition body;
    private readonly ToolSensor[] present;
    private readonly Pose[] readings;
    private int count;

    public BodyFitter(ToolDefinition body)
    {
        this.body = body.Validated();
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
            throw new ArgumentException($"'{body.Name}' has {present.Length} sensors: give a reading, or null, for each.", nameof(sample));
        }

        count = 0;
        for (int i = 0; i < sample.Length; i++)
        {
            if (sample[i] is { Position.IsFinite: true } reading)
            {
                (present[count], readings[count]) = (body.Sensors[i], reading);
                count++;
            }
        }

        if (count > 0 && !Layout.Sensors.SequenceEqual(present.AsSpan(0, count)))
        {
            Layout = new SensorLayout(present.Take(count));
        }

        Status = Layout.DegreesOfFreedom switch
        {
            3 => ToolStatus.PositionOnly,
            5 => ToolStatus.RollUndetermined,
            _ => count < present.Length ? ToolStatus.MissingSensors : ToolStatus.Ok,
        };
        return count > 0;
    }

    /// <summary>The body in the tracker's frame. A poor fit shows that the stated accuracies do not hold, and widens them.</summary>
    public (UncertainPose Pose, FitQuality Quality) Fit()
    {
        UncertainPose fit = Layout.WithCovariance(Layout.Fit(Readings));
        FitQuality quality = FitQuality.Of(Layout, Readings, fit.Pose);
        if (quality is { IsPoor: true, ReducedChiSquare: double scale })
        {
            Status = ToolStatus.PoorFit;
            fit = new UncertainPose(fit.Pose, scale * fit.PositionCovariance, scale * fit.RotationCovariance, scale * fit.CrossCovariance);
        }

        return (fit, quality);
    }
}

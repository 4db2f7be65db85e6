using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>A magnetic sensor on a catheter: its stream of readings and their model.</summary>
internal sealed class CatheterSensor(JointState state, CatheterBody body, MagneticSensor sensor)
{
    private const double FreshFor = 0.15;

    private double readAt = double.NegativeInfinity;

    public string Name => sensor.Name;

    public SensorStream Stream { get; } = new(sensor.Name, state.Log);

    public SensorModel Model { get; } = new(state.Frame.ToGenerator, body, sensor.ToCatheter, sensor.DegreesOfFreedom);

    /// <summary>Since when the gate has refused every reading; NaN when it took the last.</summary>
    public double RefusedSince { get; set; } = double.NaN;

    /// <summary>Whether the last reading is recent and was not refused.</summary>
    public bool IsFresh => state.Time - readAt < FreshFor && double.IsNaN(RefusedSince);

    /// <summary>How many readings have agreed since the catheter was last placed by one.</summary>
    public int Confirmations { get; set; }

    public bool WasJustRefused => state.Time - RefusedSince < 2 * FreshFor;

    /// <summary>Loads a reading into the model. False when it says nothing new.</summary>
    public bool Read(double time, in Pose sensorToGenerator)
    {
        if (!Stream.Add(time, sensorToGenerator))
        {
            return false;
        }

        Model.Noise = Stream.Noise(state.Frame.NoiseRepeats ?? Stream.Repeats);
        (Model.Reading, Model.Lead, readAt) = (sensorToGenerator, time - state.Time, time);
        return true;
    }
}

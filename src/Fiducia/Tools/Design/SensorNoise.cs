using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

internal static class SensorNoise
{
    /// <summary>A reading with normal errors of the sensor's stated RMS, the same in every direction that it measures.</summary>
    public static Pose Disturb(this SeededRandom random, ToolSensor sensor, in Pose reading)
    {
        // A 5-DoF sensor gets a roll too, which nothing reads.
        Vec3 shift = random.GaussianVector(sensor.Accuracy.Position / Math.Sqrt(3));
        return reading.Moved(
            shift, sensor.Angles == 0 ? Vec3.Zero : random.GaussianVector(sensor.Accuracy.Angle / Math.Sqrt(sensor.Angles)));
    }
}

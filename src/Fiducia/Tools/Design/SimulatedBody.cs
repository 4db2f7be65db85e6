using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>One body in one environment: true pose in, readings and fitted pose out. Use one a thread.</summary>
internal sealed class SimulatedBody(SensorLayout layout, TrackerEnvironment environment)
{
    private readonly Pose[] distorted = new Pose[layout.Sensors.Length];
    private Pose? placedAt;
    private bool? isCovered;

    public SensorLayout Layout => layout;

    public Pose[] Readings { get; } = new Pose[layout.Sensors.Length];

    /// <summary>Whether the environment's model covers every sensor in the last pose.</summary>
    public bool IsCovered => isCovered ??= environment.Covers(layout, placedAt!.Value);

    /// <summary>Reads the sensors, with noise if a source is given.</summary>
    public void Read(in Pose bodyToTracker, SeededRandom? noise = null)
    {
        // A reference often lies still, and distorting is the costly part.
        if (placedAt != bodyToTracker)
        {
            (placedAt, isCovered) = (bodyToTracker, null);
            for (int i = 0; i < distorted.Length; i++)
            {
                distorted[i] = environment.Distort(bodyToTracker * layout.Sensors[i].SensorToTool);
            }
        }

        for (int i = 0; i < distorted.Length; i++)
        {
            Readings[i] = noise?.Disturb(layout.Sensors[i], distorted[i]) ?? distorted[i];
        }
    }

    public Pose Fit() => layout.Fit(Readings);
}

using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>What the tracker read, and where the sensor truly was at that moment.</summary>
/// <param name="Measured">The tracker's reading.</param>
/// <param name="Reference">The same pose by a better instrument: a robot, an optical tracker or a fixture.</param>
public readonly record struct PosePair(Pose Measured, Pose Reference);

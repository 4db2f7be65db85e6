using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>A still electrode's reading in each drive, at a known place.</summary>
internal sealed record CalibrationPair(Vec3 Place, double[] Reading);

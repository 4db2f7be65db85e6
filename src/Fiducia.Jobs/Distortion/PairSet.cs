using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Jobs.Distortion;

/// <summary>Readings matched with their true poses, which are still in the reference's own frame.</summary>
/// <param name="Pairs">Repeated readings are averaged.</param>
/// <param name="Freedom">What both instruments measure.</param>
/// <param name="Solvable">All that a registration could find from them.</param>
internal sealed record PairSet(IReadOnlyList<PosePair> Pairs, Freedom Freedom, RegistrationScope Solvable)
{
    /// <summary>The tracker's readings at each still pose that was read more than once.</summary>
    public IReadOnlyList<StaticReading> Repeats { get; init; } = [];

    public double? Lag { get; init; }

    /// <summary>The RMS scatter of single readings about their pose's mean.</summary>
    public ErrorSize? Jitter => Repeats.Count == 0 ? null : new ErrorSize(
        Statistics.Rms(Repeats.Select(still => still.Jitter.Millimetres)),
            Statistics.Rms(Repeats.Select(still => still.Jitter.Radians)));

    /// <summary>The error is larger than distortion usually is, and a rigid motion would remove most of it.</summary>
    public bool FramesDiffer()
    {
        const double LargeMm = 20, ShareLeft = 0.25;
        Vec3[] from = [.. Pairs.Select(pair => pair.Reference.Position)], to = [.. Pairs.Select(pair => pair.Measured.Position)];
        double raw = MedianMiss(Pose.Identity);
        return raw > LargeMm && MedianMiss(RigidFit.Points(from, to)) < ShareLeft * raw;

        double MedianMiss(Pose frame) => Statistics.Median(from.Zip(to, (a, b) => (frame * a).DistanceTo(b)));
    }
}

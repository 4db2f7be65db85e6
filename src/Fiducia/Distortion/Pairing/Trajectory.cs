using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>A moving pose, known at rising times and interpolated between them.</summary>
internal sealed class Trajectory
{
    // A wider gap than this many usual intervals is a dropout, and nothing is known within it.
    private const double DropoutIntervals = 3.5;

    private readonly double[] times;
    private readonly Pose[] poses;
    private readonly Freedom freedom;

    public Trajectory(double[] times, Pose[] poses, Freedom freedom)
    {
        (this.times, this.poses, this.freedom) = (times, poses, freedom);
        Interval = Statistics.Median(times.Zip(times.Skip(1), (before, after) => after - before));
    }

    public double Start => times[0];

    public double Duration => times[^1] - times[0];

    /// <summary>The median time between readings.</summary>
    public double Interval { get; }

    public Pose? At(double time)
    {
        int found = Array.BinarySearch(times, time), after = ~found;
        if (found >= 0)
        {
            return poses[found];
        }

        if (after == 0 || after == times.Length || times[after] - times[after - 1] > DropoutIntervals * Interval)
        {
            return null;
        }

        // Moving by a share of the difference leaves a 5-DoF sensor's meaningless roll out of it.
        double share = (time - times[after - 1]) / (times[after] - times[after - 1]);
        return (share * PoseError.Between(poses[after], poses[after - 1], freedom)).AddTo(poses[after - 1]);
    }

    /// <summary>
    /// Each reading with the reference's pose <paramref name="lag"/> seconds before its time, where that is known.
    /// </summary>
    public PosePair[] PairWith(Trajectory reference, double lag, int most = int.MaxValue) =>
    [
        .. Registration.Thin(Overlap(reference, lag), most)
            .Select(i => (Measured: poses[i], Reference: reference.At(times[i] - lag)))
            .Where(pair => pair.Reference is not null)
            .Select(pair => new PosePair(pair.Measured, pair.Reference!.Value)),
    ];

    private int[] Overlap(Trajectory reference, double lag) => [.. Enumerable.Range(0, times.Length)
        .Where(i => times[i] - lag >= reference.Start && times[i] - lag <= reference.times[^1])];
}

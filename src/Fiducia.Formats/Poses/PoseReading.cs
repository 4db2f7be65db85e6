using Fiducia.Geometry;

namespace Fiducia.Formats.Poses;

/// <summary>One tool at one moment, from a pose file of any format.</summary>
/// <param name="Tool">As the file names it: <c>StylusToTracker</c>, <c>Port 10</c>. Empty in a file of one unnamed tool.</param>
/// <param name="Frame">Readings of different tools share this number when they were taken together.</param>
/// <param name="Pose">Null while the tool was lost.</param>
/// <param name="Freedom">How much of the pose the file gives.</param>
internal readonly record struct PoseReading(string Tool, int Frame, Pose? Pose, Freedom Freedom)
{
    /// <summary>In seconds.</summary>
    public double? Time { get; init; }

    /// <summary>A point's name.</summary>
    public string? Label { get; init; }

    /// <summary>From the <c>ref_</c> columns of a table of pairs.</summary>
    public Pose? Reference { get; init; }

    /// <summary>Null unless the file is a table of pairs.</summary>
    public Freedom? ReferenceFreedom { get; init; }
}

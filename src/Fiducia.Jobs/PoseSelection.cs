using Fiducia.Geometry;

namespace Fiducia.Jobs;

/// <summary>What to take from a file of poses.</summary>
public sealed record PoseSelection
{
    /// <summary>Maps foreign columns to ours, as <c>--columns</c> does: <c>x_mm=Tx,y_mm=4</c>.</summary>
    public string? Columns { get; init; }

    /// <summary>The tool to read from a file of several: Stylus, StylusToTracker, "Port 10" or 10.</summary>
    public string? Select { get; init; }

    /// <summary>Takes the poses in the frame of this other tool of the file.</summary>
    public string? RelativeTo { get; init; }

    /// <summary>Uses less of each pose than the file gives.</summary>
    public Freedom? Dof { get; init; }
}

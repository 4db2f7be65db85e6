using Fiducia.Distortion;
using Fiducia.Geometry;

namespace Fiducia.Jobs.Distortion;

/// <summary>Where a tracker's readings and their true poses come from. By default, one table has both.</summary>
public sealed record PairingOptions
{
    /// <summary>What to take from the tracker's recording.</summary>
    public PoseSelection Measured { get; init; } = new();

    /// <summary>When the input is a folder: the pattern of the tracker's files in it, each of one still pose.</summary>
    public string? MeasuredFiles { get; init; }

    /// <summary>What to take from the recording of true poses.</summary>
    public PoseSelection Reference { get; init; } = new();

    /// <summary>The true poses, when they are recorded apart: a file, a folder or a pattern.</summary>
    public string? ReferenceFiles { get; init; }

    /// <summary>The true places are a grid, visited with x fastest: 5x5, 6x6x4, or 5x5+4x4 for two about one centre.</summary>
    public string? Grid { get; init; }

    /// <summary>The grid's spacing along each axis, in mm.</summary>
    public Vec3? Spacing { get; init; }

    /// <summary>Solves the frame between the instruments, the sensor's offset on the reference body, and the time lag.</summary>
    public bool Register { get; init; }

    /// <summary>How many seconds later the tracker stamps a moment than the reference.</summary>
    public double? Lag { get; init; }

    internal bool HasOtherReference => ReferenceFiles is not null || Reference.Select is not null;

    /// <summary>A grid has a frame of its own, so it is always registered.</summary>
    internal bool Registers => Register || Grid is not null;

    internal List<Vec3>? GridPlaces() => (Grid, Spacing) switch
    {
        (null, null) => null,
        ({ } size, { } spacing) when !HasOtherReference => KnownGrid.Places(size, spacing),
        _ => throw new UsageException("--grid and --spacing go together, in place of a reference recording."),
    };

    internal string MeasuredPath(string input) => MeasuredFiles is not { } pattern ? input
        : Directory.Exists(input) ? Path.Combine(input, pattern)
        : throw new UsageException($"--measured picks files from a folder, but {input} is not one.");

    /// <summary>Looked for in the input's folder first, so that one option serves a cohort of folders.</summary>
    internal string ReferencePath(string input) => ReferenceFiles is not { } path ? MeasuredPath(input)
        : Directory.Exists(input) && Path.GetFileName(path) == path && Directory.EnumerateFileSystemEntries(input, path).Any()
            ? Path.Combine(input, path)
        : path;
}

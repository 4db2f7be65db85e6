using System.CommandLine;
using Fiducia.Distortion;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

/// <summary>The options that say where a tracker's readings and their true poses come from.</summary>
internal sealed class PairOptions
{
    public static (string, string) Input =>
        ("PAIRS", $"A table with ref_ columns, or the tracker's readings alone. {PoseOptions.Formats}");

    public PoseOptions Measured { get; } = new();

    public PoseOptions Reference { get; } = new("reference-");

    public Option<string?> MeasuredFiles { get; } = CommandOptions.File(
        "--measured",
            "When PAIRS is a folder: the pattern of the tracker's files in it, in quotes, as 'EM_*'. Each file is one still pose.");

    public Option<string?> ReferenceFiles { get; } = CommandOptions.File(
        "--reference", "The true poses, when they are recorded apart: a file, a folder, or a pattern in quotes, as 'OT_*'.");

    public Option<string?> Grid { get; } = new("--grid")
    {
        Description = "The true places are a grid, visited with x fastest: 5x5, 6x6x4, or 5x5+4x4 for two about one centre.",
        HelpName = "SIZE",
    };

    public Option<Vec3?> Spacing { get; } =
        CommandOptions.Parsed<Vec3?>("--spacing", "The grid's spacing in mm: one number, or X,Y,Z.", "MM", text =>
        Array.ConvertAll(text.Split(','), part => CommandOptions.ParseNumber(part, 1e-3, 1e4)) switch
        {
            [var all] => new Vec3(all, all, all),
            [var x, var y, var z] => new Vec3(x, y, z),
            _ => throw new FiduciaException("Give one spacing, or three with commas between."),
        });

    public Option<bool> Register { get; } = CommandOptions.Flag(
        "--register",
            "Solves the frame between the instruments, the sensor's offset on the reference body, and a moving recording's time lag.");

    public Option<double?> Lag { get; } =
        CommandOptions.OptionalNumber("--lag", "How many seconds later the tracker stamps a moment than the reference.");

    public Option[] All => [MeasuredFiles, .. Measured.All, ReferenceFiles, .. Reference.All, Grid, Spacing, Register, Lag];

    public bool HasOtherReference(Job job) => job.Has(ReferenceFiles) || job.Has(Reference.Select);

    public List<Vec3>? GridPlaces(Job job) => (job.Get(Grid), job.Get(Spacing)) switch
    {
        (null, null) => null,
        ({ } size, { } spacing) when !HasOtherReference(job) => KnownGrid.Places(size, spacing),
        _ => throw new UsageException("--grid and --spacing go together, in place of a reference recording."),
    };

    public string MeasuredPath(Job job, string input) => job.Get(MeasuredFiles) is not { } pattern ? input
        : Directory.Exists(input) ? Path.Combine(input, pattern)
        : throw new UsageException($"--measured picks files from a folder, but {input} is not one.");

    /// <summary>Looked for in the input's folder first, so that one option serves a cohort of folders.</summary>
    public string ReferencePath(Job job, string input) => job.Get(ReferenceFiles) is not { } path ? MeasuredPath(job, input)
        : Directory.Exists(input) && Path.GetFileName(path) == path && Directory.EnumerateFileSystemEntries(input, path).Any()
            ? Path.Combine(input, path)
        : path;
}

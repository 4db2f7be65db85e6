using System.CommandLine;
using Fiducia.Geometry;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

/// <summary>The options that say where a tracker's readings and their true poses come from.</summary>
internal sealed class PairFlags
{
    public static (string, string) Input =>
        ("PAIRS", $"A table with ref_ columns, or the tracker's readings alone. {PoseFlags.Formats}");

    public PoseFlags Measured { get; } = new();

    public PoseFlags Reference { get; } = new("reference-");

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

    public PairingOptions Read(AnalysisRun run) => new()
    {
        Measured = Measured.Read(run),
        MeasuredFiles = run.Get(MeasuredFiles),
        Reference = Reference.Read(run),
        ReferenceFiles = run.Get(ReferenceFiles),
        Grid = run.Get(Grid),
        Spacing = run.Get(Spacing),
        Register = run.Get(Register),
        Lag = run.Get(Lag),
    };
}

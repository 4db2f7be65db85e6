using System.CommandLine;
using Fiducia.Geometry;
using Fiducia.Jobs;

namespace Fiducia.Cli.Running;

/// <summary>The options of every command that reads a pose file. A prefix, such as "reference-", serves a second file.</summary>
internal sealed class PoseFlags(string prefix = "")
{
    public const string Formats =
        "A table, an NDI Track export, a PLUS sequence, Slicer points, an ITK transform, 4x4 matrices, or a folder of them.";

    public Option<string?> Columns { get; } = CommandOptions.Columns($"--{prefix}columns");

    public Option<string?> Select { get; } =
        Name($"--{prefix}select", "The tool to read from a file of several: Stylus, StylusToTracker, \"Port 10\" or 10.");

    public Option<string?> RelativeTo { get; } =
        Name($"--{prefix}relative-to", "Takes the poses in the frame of this other tool of the file.");

    public Option<Freedom?> Dof { get; } = CommandOptions.Parsed<Freedom?>(
        $"--{prefix}dof", "Uses less of each pose than the file gives: 3 for the position, 5 for the position and z axis.", "3|5|6",
        text => text.Trim() switch
        {
            "3" => Freedom.Position,
            "5" => Freedom.Axis,
            "6" => Freedom.Full,
            _ => throw new FiduciaException("The degrees of freedom are 3, 5 or 6."),
        });

    public Option[] All => [Columns, Select, RelativeTo, Dof];

    public PoseSelection Read(AnalysisRun run) =>
        new() { Columns = run.Get(Columns), Select = run.Get(Select), RelativeTo = run.Get(RelativeTo), Dof = run.Get(Dof) };

    private static Option<string?> Name(string name, string description) =>
        new(name) { Description = description, HelpName = "NAME" };
}

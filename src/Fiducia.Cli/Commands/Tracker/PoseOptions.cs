using System.CommandLine;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Cli.Commands;

/// <summary>The options of every command that reads a pose file. A prefix, such as "reference-", serves a second file.</summary>
internal sealed class PoseOptions(string prefix = "")
{
    public const string Formats =
        "A table, an NDI Track export, a PLUS sequence, Slicer points, an ITK transform, 4x4 matrices, or a folder of them.";

    public Option<ColumnMap?> Columns { get; } = CommandOptions.Columns($"--{prefix}columns");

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

    /// <summary>Every tool's readings, one at a time. Of the options, only --columns and --dof apply.</summary>
    public IEnumerable<PoseReading> Stream(Job job, string path)
    {
        Freedom most = job.Get(Dof) ?? Freedom.Full;
        return PoseInput.Stream(job, path, job.TableOptions with { Columns = job.Get(Columns) }, "Reading poses")
            .Select(reading => reading.Freedom > most ? reading with { Freedom = most } : reading);
    }

    /// <summary>The readings of the tool that --select names, or of all, one at a time.</summary>
    public IEnumerable<PoseReading> StreamSelected(Job job, string path)
    {
        string? wanted = job.Get(Select);
        Dictionary<string, bool> chosen = [];
        foreach (PoseReading reading in Stream(job, path))
        {
            if (!chosen.TryGetValue(reading.Tool, out bool keep))
            {
                keep = chosen[reading.Tool] = wanted is null || PoseRecording.Names(wanted, reading.Tool);
            }

            if (keep)
            {
                yield return reading;
            }
        }

        if (!chosen.ContainsValue(true))
        {
            throw PoseRecording.NoSuchTool(path, wanted!, chosen.Keys);
        }
    }

    /// <summary>Every tool, in memory. Of the options, only --columns and --dof apply.</summary>
    public PoseRecording ReadAll(Job job, string path) => PoseFile.Collect(Stream(job, path), path);

    /// <summary>The one tool that the options choose.</summary>
    public PoseTrack Read(Job job, string path)
    {
        PoseRecording recording = ReadAll(job, path);
        if (job.Get(RelativeTo) is not { } name)
        {
            return recording.Select(job.Get(Select), Select.Name);
        }

        PoseTrack frame = recording.Select(name);
        return (recording with { Tracks = [.. recording.Tracks.Where(track => track != frame).DefaultIfEmpty(frame)] })
            .Select(job.Get(Select), Select.Name)
            .RelativeTo(frame);
    }

    private static Option<string?> Name(string name, string description) =>
        new(name) { Description = description, HelpName = "NAME" };
}

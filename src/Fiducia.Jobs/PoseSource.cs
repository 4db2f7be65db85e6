using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Jobs;

/// <summary>Reads files of poses for a job, with progress. A prefix, such as "reference-", names a second file's flags.</summary>
internal sealed class PoseSource(JobContext job, PoseSelection selection, string prefix = "")
{
    private readonly TableOptions options = job.Tables(selection.Columns);

    /// <summary>Every tool's readings, one at a time. Only the columns and the freedom apply.</summary>
    public IEnumerable<PoseReading> Stream(string path, string stage = "Reading poses")
    {
        bool warned = false;
        foreach (PoseReading reading in StreamFile(path, stage))
        {
            if (reading.Freedom < selection.Dof && !warned)
            {
                warned = true;
                job.Warn(
                    $"--{prefix}dof {(int)selection.Dof} has no effect: {path} gives only {(int)reading.Freedom} degrees of freedom.");
            }

            yield return reading.Freedom > selection.Dof ? reading with { Freedom = selection.Dof.Value } : reading;
        }
    }

    /// <summary>The readings of the tool that is selected, or of all, one at a time.</summary>
    public IEnumerable<PoseReading> StreamSelected(string path) =>
        selection.Select is { } wanted ? StreamOne(path, wanted) : Stream(path);

    /// <summary>Every tool, in memory. Only the columns and the freedom apply.</summary>
    public PoseRecording ReadAll(string path) => PoseFile.Collect(Stream(path), path);

    /// <summary>The one tool that the selection chooses.</summary>
    public PoseTrack Read(string path)
    {
        PoseRecording recording = ReadAll(path);
        if (selection.RelativeTo is not { } name)
        {
            return recording.Select(selection.Select, $"--{prefix}select");
        }

        PoseTrack frame = recording.Select(name);
        return (recording with { Tracks = [.. recording.Tracks.Where(track => track != frame).DefaultIfEmpty(frame)] })
            .Select(selection.Select, $"--{prefix}select")
            .RelativeTo(frame);
    }

    private IEnumerable<PoseReading> StreamOne(string path, string wanted)
    {
        List<string> tools = [];
        foreach ((PoseReading reading, _) in ToolNames.Match(Stream(path), [wanted], tools, path).Where(match => match.Wanted == 0))
        {
            yield return reading;
        }

        _ = ToolNames.Find(wanted, tools, path) ?? throw PoseRecording.NoSuchTool(path, wanted, tools);
    }

    private IEnumerable<PoseReading> StreamFile(string path, string stage)
    {
        FileStream? file = File.Exists(path) ? InputFile.Open(path) : null;
        double length = file?.CanSeek == true ? Math.Max(1, file.Length) : 1;
        foreach (PoseReading reading in file is null ? PoseFile.Stream(path, options) : PoseFile.Stream(file, path, options))
        {
            job.Progress(stage, file?.CanSeek == true ? file.Position / length : 0);
            yield return reading;
        }
    }
}

using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Jobs;

/// <summary>Reads files of poses for a job, with progress. A prefix, such as "reference-", names a second file's flags.</summary>
internal sealed class PoseSource(JobContext job, PoseSelection selection, string prefix = "")
{
    /// <summary>Every tool's readings, one at a time. Only the columns and the freedom apply.</summary>
    public IEnumerable<PoseReading> Stream(string path, string stage = "Reading poses")
    {
        Freedom most = selection.Dof ?? Freedom.Full;
        return StreamFile(path, stage).Select(reading => reading.Freedom > most ? reading with { Freedom = most } : reading);
    }

    /// <summary>The readings of the tool that is selected, or of all, one at a time.</summary>
    public IEnumerable<PoseReading> StreamSelected(string path)
    {
        string? wanted = selection.Select;
        Dictionary<string, bool> chosen = [];
        foreach (PoseReading reading in Stream(path))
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

    private IEnumerable<PoseReading> StreamFile(string path, string stage)
    {
        TableOptions options = job.Tables(selection.Columns);
        FileStream? file = File.Exists(path) ? InputFile.Open(path) : null;
        double length = file?.CanSeek == true ? Math.Max(1, file.Length) : 1;
        foreach (PoseReading reading in file is null ? PoseFile.Stream(path, options) : PoseFile.Stream(file, path, options))
        {
            job.Progress(stage, file?.CanSeek == true ? file.Position / length : 0);
            yield return reading;
        }
    }
}

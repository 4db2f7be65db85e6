using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Cli.Commands;

internal static class PoseInput
{
    /// <summary>The readings of a file or a folder, one at a time, showing progress and stopping at Ctrl-C.</summary>
    public static IEnumerable<PoseReading> Stream(Job job, string path, TableOptions options, string label)
    {
        FileStream? file = File.Exists(path) ? InputFile.Open(path) : null;
        double length = file?.CanSeek == true ? Math.Max(1, file.Length) : 1;
        foreach (PoseReading reading in file is null ? PoseFile.Stream(path, options) : PoseFile.Stream(file, path, options))
        {
            job.Progress(label, file?.CanSeek == true ? file.Position / length : 0);
            yield return reading;
        }
    }
}

using Fiducia.Formats.Text;
using Fiducia.Tools;

namespace Fiducia.Formats.Tools;

/// <summary>
/// Fischer's simulator input: for each pair, the reference in the tracker's frame, then the tool in the reference's.
/// </summary>
internal static class PosePairFile
{
    public static Placement[] Read(string path) => Read(InputFile.Open(path), path);

    public static Placement[] Read(Stream stream, string name)
    {
        var rows = CountedPoses.Read(stream, name, "pairs", rowsEach: 2, PoseSet.MostPoses);
        return [.. rows.Chunk(2).Select(pair => new Placement(pair[0].Pose, pair[1].Pose))];
    }
}

using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Fiducia.Formats.Json;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Jobs;

/// <summary>
/// A short run is mostly .NET loading code at its first use. This takes the steps that jobs share, in memory, on another core.
/// </summary>
internal static class WarmUp
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(() => Invariant.Run(UseCommonCode)) { IsBackground = true }.Start();
        }
    }

    private static byte[] UseCommonCode()
    {
        using var csv = new MemoryStream();
        PoseTrack track = PoseFile.Collect(PoseFile.Stream(new MemoryStream([.. "x_mm,y_mm,z_mm\n1,2,3\n"u8]), ""), "").Tracks[0];
        using (var table = new TableWriter(csv, ["x_mm", "y_mm", "z_mm"]))
        {
            table.Vector(Vec3.UnitX).EndRow();
        }

        string summary =
            JsonFile.Format(JsonFile.ToFigures(new { Unit = "mm", Places = track.Poses().Select(pose => pose.Position) }));
        using JsonDocument again = JsonFile.Parse(new MemoryStream(Encoding.UTF8.GetBytes(summary)), "");
        return SHA256.HashData(csv.ToArray());
    }
}

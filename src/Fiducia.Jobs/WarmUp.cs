using System.Security.Cryptography;
using Fiducia.Formats.Json;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Jobs;

/// <summary>
/// A short run is mostly .NET loading code at its first use. This uses what every job will need, in that order, on another core.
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

    private static object[] UseCommonCode() =>
    [
        PoseFrames.Of("StylusToTracker"),
        Units.IsUnit("mm"),
        SHA256.HashData([]),
        JsonFile.Format(JsonFile.ToFigures(new { Name = "a", Figure = 0.5, Places = new[] { Vec3.Zero } })),
    ];
}

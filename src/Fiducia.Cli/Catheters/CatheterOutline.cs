using Fiducia.Catheters;

namespace Fiducia.Cli.Catheters;

/// <summary>How the report and the live page draw a catheter.</summary>
internal static class CatheterOutline
{
    /// <summary>
    /// The runs of electrodes to join by lines: the rigid ones along the shaft, and each arm from the shaft's end.
    /// </summary>
    public static IEnumerable<IEnumerable<string>> Strands(Catheter catheter)
    {
        string[] shaft = [.. catheter.Electrodes.OrderBy(electrode => electrode.Position.Z).Select(electrode => electrode.Name)
            .Except(catheter.Arms.SelectMany(arm => arm))];
        return [shaft, .. catheter.Arms.Select(arm => shaft.TakeLast(1).Concat(arm))];
    }
}

using Fiducia.Catheters;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Live;

internal enum ShownKind
{
    Catheter,
    Gated,
    Tool,
}

/// <summary>An electrode or a tool's tip.</summary>
internal readonly record struct Marker(string Name, string Status, Vec3? Position = null, Mat3 Covariance = default)
{
    /// <summary>The expected RMS error in mm.</summary>
    public double Uncertainty => Math.Sqrt(Covariance.Trace);
}

/// <summary>
/// The latest result for a catheter or tool, as it is published and drawn. It never changes, so threads share it.
/// </summary>
/// <param name="Name">Its device name.</param>
/// <param name="Kind">What it is.</param>
/// <param name="Markers">Its electrodes, or its tip.</param>
internal sealed record Shown(string Name, ShownKind Kind, Marker[] Markers)
{
    public const string Waiting = "waiting", Stale = "stale";

    /// <summary>Null before the first result, and once the last is withdrawn.</summary>
    public Moment? When { get; init; }

    /// <summary>A tool's tip, with z along its shaft.</summary>
    public Pose? Pose { get; init; }

    public Freedom Freedom { get; init; }

    /// <summary>That of its best marker.</summary>
    public string Status => Markers.MinBy(marker => (marker.Position is null, marker.Status != "ok")).Status;

    public static Shown Of(Catheter catheter, ShownKind kind) => new(
        kind == ShownKind.Gated ? catheter.Name + "Gated" : catheter.Name, kind,
        [.. catheter.Electrodes.Select(e => new Marker(e.Name, Waiting))]);

    public Shown With(Moment when, ReadOnlySpan<ElectrodeEstimate> estimates)
    {
        var markers = new Marker[Markers.Length];
        for (int i = 0; i < markers.Length; i++)
        {
            markers[i] = new(Markers[i].Name, Spelling.Of(estimates[i].Status), estimates[i].Position, estimates[i].Covariance);
        }

        return this with { When = when, Markers = markers };
    }

    public Shown Withdrawn() => new(Name, Kind, [.. Markers.Select(marker => new Marker(marker.Name, Stale))]);
}

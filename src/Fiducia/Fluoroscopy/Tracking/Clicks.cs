using Fiducia.Geometry;

namespace Fiducia.Fluoroscopy;

/// <summary>What a user's clicks say about each plane's first frame.</summary>
internal static class Clicks
{
    // In millimetres: how well a click is aimed, and how far from a landmark it may still mean that landmark.
    private const double Sigma = 0.75, Tolerance = 3;

    // In millimetres: how far the tip may be from where the central rays meet, and from where two clicks' rays do.
    private const double FieldSigma = 50, ClickedSigma = 5;

    /// <summary>Where to expect a track that starts unaided.</summary>
    public static TrackOrigin Field(IReadOnlyList<XrayPlane> planes) =>
        new(XrayView.Triangulate([.. planes.Select(plane => (plane.View.With(null), plane.View.PrincipalPoint))]), FieldSigma);

    /// <summary>Where to expect a track that starts from a click.</summary>
    public static TrackOrigin Origin(IReadOnlyList<XrayPlane> planes)
    {
        Vec3? Meeting(Func<XrayPlane, Pixel?> click) =>
            planes.Where(plane => click(plane) is not null).Select(plane => (plane.View, click(plane)!.Value))
                .ToArray() is [_, _, ..] rays
                ? XrayView.Triangulate(rays) : null;

        return Meeting(plane => plane.TipClick) is { } tip
            ? new(tip, ClickedSigma, IsClick: true, tip - Meeting(plane => plane.ElectrodeClick))
            : Field(planes) with { IsClick = true };
    }

    public static Window Surroundings(Pixel tip, Pixel scale, XrayCatheter shape) =>
        Window.Around(tip, (Tolerance + shape.Used[0].Length) * scale);

    /// <summary>The best sighting that the clicks point at or, failing a good one, the clicks themselves.</summary>
    public static Sighting Choose(IEnumerable<Sighting> sightings, Pixel tip, Pixel? electrode, Pixel scale)
    {
        double tolerance = Tolerance * scale.Column, sigma = Sigma * scale.Column;
        bool Agrees(Landmark landmark) => landmark.Index switch
        {
            0 => landmark.Position.DistanceTo(tip) < tolerance,
            1 => electrode is not { } click || landmark.Position.DistanceTo(click) < tolerance,
            _ => true,
        };

        Sighting? best = sightings.Where(sighting => sighting.Landmarks.All(Agrees)).MaxBy(sighting => sighting.Evidence);
        Landmark[] clicks = electrode is { } ring ? [new(0, tip, sigma), new(1, ring, sigma)] : [new(0, tip, sigma)];
        Sighting chosen = best is { Evidence: > 0 } ? best : new Sighting(clicks, 0) { IsUnmatchedClick = best is null };
        return chosen with { Evidence = Sighting.Certain };
    }
}

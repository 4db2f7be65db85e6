namespace Fiducia.Fluoroscopy;

/// <summary>Joins another detector's loose tips and rings into sightings, by the spacing of the catheter's electrodes.</summary>
internal static class DetectionAssembly
{
    public const int MostDetections = 200;

    private const int SightingsPerTip = 3, MostSightings = 24;

    // A tip alone is weak evidence, and all the rings make it certain.
    private const double TipEvidence = 2;

    // How far a ring may lie off the line through the last two landmarks, for each millimetre beyond them.
    private const double BendAllowance = 0.2;

    public static List<Sighting> Assemble(XrayCatheter shape, IReadOnlyList<XrayDetection> detections, Pixel scale)
    {
        if (detections.Count > MostDetections
            || detections.Any(found => !found.Position.IsFinite || !(found.Sigma > 0 && double.IsFinite(found.Sigma))))
        {
            throw new FiduciaException(
                $"A frame may have at most {MostDetections} detections, each with a finite place and a positive sigma.");
        }

        XrayDetection[] rings = [.. detections.Where(found => !found.IsTip)];
        return [.. detections.Where(found => found.IsTip)
            .SelectMany(tip => From(new Landmark(0, tip.Position, tip.Sigma), rings, shape, Math.Max(scale.Column, scale.Row)))
            .OrderByDescending(sighting => sighting.Evidence)
            .Take(MostSightings)];
    }

    // Each ring near enough is tried as each electrode, and the chain is followed back from there.
    private static IEnumerable<Sighting> From(Landmark tip, XrayDetection[] rings, XrayCatheter shape, double scale)
    {
        var chains = new List<Landmark[]> { new[] { tip } };
        for (int first = 1; first < shape.Landmarks.Length; first++)
        {
            double longest = Strip.MostForeshortening * shape.Landmarks[first] * scale;
            foreach (XrayDetection ring in rings.Where(ring =>
                ring.Position.DistanceTo(tip.Position) <= longest + 3 * double.Hypot(tip.Sigma, ring.Sigma)))
            {
                chains.Add(Follow([tip, new(first, ring.Position, ring.Sigma)],
                    [.. rings.Where(other => !ReferenceEquals(other, ring))], shape, scale));
            }
        }

        return chains.OrderByDescending(chain => chain.Length).Take(SightingsPerTip).Select(chain =>
            new Sighting(
                chain, TipEvidence + (Sighting.Certain - TipEvidence) * (chain.Length - 1) / (shape.Landmarks.Length - 1)));
    }

    private static Landmark[] Follow(List<Landmark> chain, List<XrayDetection> unused, XrayCatheter shape, double scale)
    {
        for (int next = chain[^1].Index + 1; next < shape.Landmarks.Length; next++)
        {
            Landmark before = chain[^2], last = chain[^1];
            double beyond = shape.Landmarks[next] - shape.Landmarks[last.Index];
            double ratio = beyond / (shape.Landmarks[last.Index] - shape.Landmarks[before.Index]);
            Pixel expected = last.Position + ratio * (last.Position - before.Position);
            double tolerance = BendAllowance * beyond * scale + 3 * (1 + ratio) * last.Sigma;
            if (unused.MinBy(ring => ring.Position.DistanceTo(expected)) is { } nearest
                && nearest.Position.DistanceTo(expected) <= tolerance)
            {
                chain.Add(new(next, nearest.Position, nearest.Sigma));
                unused.Remove(nearest);
            }
        }

        return [.. chain];
    }
}

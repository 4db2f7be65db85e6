namespace Fiducia.Fluoroscopy;

/// <summary>One of <see cref="XrayCatheter.Landmarks"/> as seen in an image, with its standard deviation in pixels.</summary>
internal readonly record struct Landmark(int Index, Pixel Position, double Sigma);

/// <summary>Something in one frame that may be the catheter.</summary>
/// <param name="Landmarks">The tip, then the rings that were found, in order.</param>
/// <param name="Evidence">The log odds, from looks alone, that it is the catheter and not something else.</param>
internal sealed record Sighting(Landmark[] Landmarks, double Evidence)
{
    /// <summary>The evidence of a sighting that leaves no doubt.</summary>
    public const double Certain = 6;

    public Pixel Tip => Landmarks[0].Position;

    /// <summary>The evidence that may confirm a new track. It is held to more, since no history backs it.</summary>
    public double Proof { get; init; } = Evidence;

    /// <summary>How well the template matched, if it came from an image.</summary>
    public Match? Match { get; init; }

    /// <summary>Set when a user's click matched nothing in the frame, and stands in for a sighting.</summary>
    public bool IsUnmatchedClick { get; init; }

    /// <summary>Whether two searches found the same thing, to within its standard deviation.</summary>
    public bool Repeats(Sighting other) =>
        Tip.DistanceTo(other.Tip) < Landmarks[0].Sigma
            && Landmarks[^1].Position.DistanceTo(other.Landmarks[^1].Position) < Landmarks[^1].Sigma;
}

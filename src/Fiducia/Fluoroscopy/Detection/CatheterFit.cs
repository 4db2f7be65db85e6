namespace Fiducia.Fluoroscopy;

/// <summary>The template of all the electrodes, laid on an image as well as it will go.</summary>
internal sealed record CatheterFit
{
    public required ImagePose Pose { get; init; }

    /// <summary>How well it matches, with other shadows taken out.</summary>
    public required Match Match { get; init; }

    /// <summary>The signal over the standard deviation of one sample's noise.</summary>
    public required double Significance { get; init; }

    /// <summary>The variation that neither it nor noise explains, over what it explains.</summary>
    public required double Misfit { get; init; }

    /// <summary>The share of its mask under other shadows.</summary>
    public required double Covered { get; init; }

    /// <summary>The least contrast of an electrode, over that of the whole.</summary>
    public required double WeakestElectrode { get; init; }

    public required Landmark[] Landmarks { get; init; }

    /// <summary>Where the arc puts the last electrode, whether or not it was seen.</summary>
    public required Pixel End { get; init; }

    public Pixel Tip => Landmarks[0].Position;

    /// <summary>How far a place is from the line between the tip and the last electrode, in pixels.</summary>
    public double DistanceTo(Pixel place)
    {
        Pixel line = End - Tip, offset = place - Tip;
        double share = (offset.Column * line.Column + offset.Row * line.Row) / Math.Max(1e-9, line.Length * line.Length);
        return offset.DistanceTo(Math.Clamp(share, 0, 1) * line);
    }
}

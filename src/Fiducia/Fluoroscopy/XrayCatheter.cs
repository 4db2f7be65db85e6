namespace Fiducia.Fluoroscopy;

/// <summary>A metal band on a catheter.</summary>
/// <param name="FromTip">Millimetres from the tip's end to the band's nearer edge.</param>
/// <param name="Length">Millimetres along the catheter.</param>
public readonly record struct ElectrodeBand(double FromTip, double Length)
{
    internal double Centre => FromTip + Length / 2;

    internal double End => FromTip + Length;
}

/// <summary>What X-rays see of a catheter: a round-ended tube with metal bands.</summary>
public sealed class XrayCatheter
{
    // Further back, a catheter is no longer one gentle arc with its tip.
    internal const double Reach = 25;

    private const double LeastDiameter = 0.5, MostDiameter = 10, LeastLength = 0.1;

    /// <summary>Describes a catheter in millimetres. The first electrode is the tip's.</summary>
    /// <exception cref="FiduciaException">The sizes are not a catheter's.</exception>
    public XrayCatheter(double diameter, IEnumerable<ElectrodeBand> electrodes)
    {
        (Diameter, Bands) = (diameter, [.. electrodes.OrderBy(band => band.FromTip)]);
        if (diameter is not (>= LeastDiameter and <= MostDiameter))
        {
            throw new FiduciaException(FormattableString.Invariant(
                $"The catheter's diameter is {diameter} mm. Give it in mm, {LeastDiameter} to {MostDiameter} (3 French is 1 mm)."));
        }

        double end = 0;
        foreach (ElectrodeBand band in Electrodes)
        {
            if (!(band.FromTip >= end - 1e-9 && band.Length >= LeastLength))
            {
                throw new FiduciaException(FormattableString.Invariant(
                    $"The electrode at {band.FromTip} mm overlaps another or the tip's end, or is shorter than {LeastLength} mm."));
            }

            end = band.End;
        }

        Used = [.. Electrodes.Where(band => band.End <= Reach)];
        if (Used.Length < 2)
        {
            throw new FiduciaException(
                $"The catheter needs two electrodes within {Reach} mm of its tip, to show which way it points.");
        }

        Landmarks = [0, .. Used.Skip(1).Select(band => band.Centre)];
    }

    /// <summary>In millimetres.</summary>
    public double Diameter { get; }

    /// <summary>The electrodes, from the tip backward.</summary>
    public IReadOnlyList<ElectrodeBand> Electrodes => Bands.AsReadOnly();

    internal ElectrodeBand[] Bands { get; }

    internal double Radius => Diameter / 2;

    /// <summary>The electrodes within reach of the tip.</summary>
    internal ElectrodeBand[] Used { get; }

    /// <summary>How far behind the tip's end each landmark lies: the end itself, then the centre of each ring.</summary>
    internal double[] Landmarks { get; }

    /// <summary>How far a unit curvature moves a point sideways. The tip electrode is rigid.</summary>
    internal double Sag(double fromTip) => fromTip > Used[0].End ? 0.5 * (fromTip - Used[0].End) * (fromTip - Used[0].End) : 0;
}

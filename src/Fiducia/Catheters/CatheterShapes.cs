using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// The usual catheters, from the figures on their data sheets, in mm. The shaft runs along z toward the tip, and the
/// electrodes are named NAME.1, NAME.2 and so on. Add sensors by <c>with { Sensors = [new("NAME.s")] }</c>.
/// </summary>
public static class CatheterShapes
{
    /// <summary>Electrodes along the shaft, numbered from the tip.</summary>
    /// <param name="name">The catheter's name.</param>
    /// <param name="electrodes">How many there are.</param>
    /// <param name="spacing">From centre to centre, starting at the tip. The list repeats, so [3, 6] gives pairs.</param>
    /// <param name="offset">The z of the electrode farthest from the tip.</param>
    /// <param name="bends">Whether the part with the electrodes bends.</param>
    public static Catheter Straight(
        string name, int electrodes, IReadOnlyList<double> spacing, double offset = 0, bool bends = true)
    {
        Check(name, 1, electrodes, offset, spacing);
        double FromTip(int k) => Enumerable.Range(0, k).Sum(gap => spacing[gap % spacing.Count]);
        Catheter rigid = Numbered(
            name, 1, electrodes, (_, k) => (offset + FromTip(electrodes - 1) - FromTip(k)) * Vec3.UnitZ) with
        { Arms = [] };
        return bends && electrodes > 1 ? WithArmTowardTip(rigid) : rigid;
    }

    /// <summary>
    /// A bending ring across the shaft. It starts on the x axis and turns toward y; electrode 1 is at its free end.
    /// </summary>
    /// <param name="name">The catheter's name.</param>
    /// <param name="electrodes">How many there are.</param>
    /// <param name="diameter">Of the ring.</param>
    /// <param name="offset">The z of the ring.</param>
    /// <param name="spacing">From centre to centre along the ring, repeating from the free end. Null spreads them all round.</param>
    public static Catheter Loop(string name, int electrodes, double diameter, double offset, IReadOnlyList<double>? spacing = null)
    {
        Check(name, 1, electrodes, offset, [diameter]);
        spacing ??= [Math.PI * diameter / electrodes];
        Check(name, 1, electrodes, offset, spacing);
        double Angle(int k) => Enumerable.Range(k, electrodes - 1 - k).Sum(gap => spacing[gap % spacing.Count]) / (diameter / 2);
        return Angle(0) < Math.Tau
            ? WithArmTowardTip(Numbered(name, 1, electrodes, (_, k) => Around(Angle(k), diameter / 2, offset)))
            : throw new FiduciaException(
                $"The electrodes of '{name}' go more than once round its loop. Check the spacing and the diameter.");
    }

    /// <summary>Parallel bending arms in the x-z plane, numbered arm by arm from −x, each outward from the shaft.</summary>
    /// <param name="name">The catheter's name.</param>
    /// <param name="arms">How many there are.</param>
    /// <param name="electrodesPerArm">How many each has.</param>
    /// <param name="spacing">From centre to centre along an arm.</param>
    /// <param name="offset">The z of each arm's first electrode.</param>
    /// <param name="armSpacing">From one arm to the next. Null takes <paramref name="spacing"/>.</param>
    public static Catheter Grid(
        string name, int arms, int electrodesPerArm, double spacing, double offset, double? armSpacing = null)
    {
        double across = armSpacing ?? spacing;
        Check(name, arms, electrodesPerArm, offset, [spacing, across]);
        return Numbered(
            name, arms, electrodesPerArm, (arm, k) => new Vec3((arm - (arms - 1) / 2.0) * across, 0, offset + k * spacing));
    }

    /// <summary>Bending meridians of a sphere, numbered arm by arm from x toward y, each outward from the shaft.</summary>
    /// <param name="name">The catheter's name.</param>
    /// <param name="arms">How many there are.</param>
    /// <param name="electrodesPerArm">How many each has, centred on the equator.</param>
    /// <param name="diameter">Of the sphere.</param>
    /// <param name="offset">The z of the pole where the arms leave the shaft.</param>
    /// <param name="spacing">From centre to centre along an arm. Null spreads them evenly between the poles.</param>
    public static Catheter Basket(
        string name, int arms, int electrodesPerArm, double diameter, double offset, double? spacing = null)
    {
        Check(name, arms, electrodesPerArm, offset, [diameter, spacing ?? 1]);
        double radius = diameter / 2, step = spacing / radius ?? Math.PI / (electrodesPerArm + 1);
        double Latitude(int k) => (k - (electrodesPerArm - 1) / 2.0) * step;
        return Latitude(0) > -Math.PI / 2
            ? Numbered(name, arms, electrodesPerArm, (arm, k) =>
                Around(Math.Tau * arm / arms, radius * Math.Cos(Latitude(k)), offset + radius * (1 + Math.Sin(Latitude(k)))))
            : throw new FiduciaException(
                $"The electrodes of '{name}' do not fit between its poles. Check the spacing and the diameter.");
    }

    /// <summary>
    /// Straight arms that spread from the origin and fold freely, numbered arm by arm from x toward y, each from its tip.
    /// </summary>
    /// <param name="name">The catheter's name.</param>
    /// <param name="arms">How many there are.</param>
    /// <param name="electrodesPerArm">How many each has.</param>
    /// <param name="spacing">From centre to centre along an arm, starting at its tip. The list repeats.</param>
    /// <param name="offset">Along an arm, from the origin to its nearest electrode.</param>
    /// <param name="degrees">The angle between each arm and the shaft's line ahead, at rest.</param>
    public static Catheter Star(
        string name, int arms, int electrodesPerArm, IReadOnlyList<double> spacing, double offset, double degrees = 75)
    {
        Check(name, arms, electrodesPerArm, offset, spacing);
        if (!(offset > 0 && degrees is >= 5 and <= 175))
        {
            throw new FiduciaException($"The arms of '{name}' need an offset above 0 mm, and an angle of 5 to 175 degrees.");
        }

        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(degrees));
        double Reach(int k) => offset + Enumerable.Range(k, electrodesPerArm - 1 - k).Sum(gap => spacing[gap % spacing.Count]);
        Catheter star = Numbered(name, arms, electrodesPerArm, (arm, k) => Around(Math.Tau * arm / arms, sin * Reach(k), cos * Reach(k)));
        return star with { Arms = [.. star.Arms.Select(arm => arm.Reverse().ToArray())] };
    }

    private static Vec3 Around(double angle, double radius, double z) => new(radius * Math.Cos(angle), radius * Math.Sin(angle), z);

    private static Catheter Numbered(string name, int arms, int perArm, Func<int, int, Vec3> place)
    {
        Electrode[] electrodes =
            [.. Enumerable.Range(0, arms * perArm).Select(i => new Electrode($"{name}.{i + 1}", place(i / perArm, i % perArm)))];
        return new Catheter
        {
            Name = name,
            Electrodes = electrodes,
            Arms = [.. electrodes.Select(electrode => electrode.Name).Chunk(perArm)],
        };
    }

    private static Catheter WithArmTowardTip(Catheter catheter) =>
        catheter with { Arms = [[.. catheter.Electrodes.Select(electrode => electrode.Name).Reverse()]] };

    private static void Check(string name, int arms, int perArm, double offset, IReadOnlyList<double> lengths)
    {
        const double Shortest = 0.1, Longest = 500;
        if (arms < 1 || perArm < 1 || (long)arms * perArm > StudySetup.MaxElectrodes)
        {
            throw new FiduciaException($"The shape of '{name}' needs 1 to {StudySetup.MaxElectrodes} electrodes in all.");
        }

        if (lengths.Count == 0 || !lengths.All(length => length is >= Shortest and <= Longest) || !double.IsFinite(offset))
        {
            throw new FiduciaException(
                FormattableString.Invariant($"The shape of '{name}' needs spacings and diameters of {Shortest} to {Longest} mm."));
        }
    }
}

using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// A torso of simple solids in the patient frame: x to the patient's left, y to the back, z to the head, and the origin
/// in the heart. Sizes, conductivities and patch places vary with the seed.
/// </summary>
internal sealed class Anatomy
{
    /// <summary>The patch that every impedance is measured against.</summary>
    public const string ReferencePatch = "belly";

    private const double BottomMm = -240, TopMm = 190, WallMm = 10, SpineRadiusMm = 19, VeinRadiusMm = 15, PatchRadiusMm = 22;

    // The angle about the body's axis from the left towards the back in degrees, and the height in mm.
    private static readonly Dictionary<string, (double Degrees, double Height)> Places = new()
    {
        ["left"] = (0, 0),
        ["right"] = (180, 0),
        ["chest"] = (-90, 10),
        ["back"] = (90, 0),
        ["neck"] = (90, TopMm - 15),
        ["leg"] = (-30, BottomMm + 15),
        [ReferencePatch] = (-100, -150),
    };

    private readonly Vec3 axis, skin, pool, lung;
    private readonly double blood, heartWall, lungs, bone, tissue;
    private readonly Dictionary<string, Vec3> patches;
    private readonly Atrium? atrium;

    /// <summary>Without an atrium, the heart is one large pool with a vein through it.</summary>
    public Anatomy(SeededRandom random, Atrium? atrium = null)
    {
        this.atrium = atrium;
        double Vary(double typical, double share) => typical * random.Uniform(1 - share, 1 + share);
        skin = new Vec3(Vary(168, 0.08), Vary(112, 0.08), 0);
        axis = new Vec3(Vary(-18, 0.3), Vary(12, 0.3), 0);
        pool = new Vec3(Vary(56, 0.06), Vary(46, 0.06), Vary(54, 0.06));
        lung = new Vec3(0.36 * skin.X, 0.72 * skin.Y, Vary(115, 0.1));

        // S/mm, typical of tissue at some kilohertz.
        (blood, heartWall, lungs) = (Vary(0.6e-3, 0.08), Vary(0.25e-3, 0.15), Vary(0.09e-3, 0.2));
        (bone, tissue) = (0.02e-3, Vary(0.15e-3, 0.12));
        patches = Places.ToDictionary(place => place.Key, place =>
        {
            (double sin, double cos) = Math.SinCos(double.DegreesToRadians(place.Value.Degrees + random.Uniform(-8, 8)));
            return axis + new Vec3(skin.X * cos, skin.Y * sin, place.Value.Height + random.Uniform(-12, 12));
        });
    }

    /// <summary>The patches that can be driven.</summary>
    public static IReadOnlyList<string> PatchNames { get; } = [.. Places.Keys.Where(name => name != ReferencePatch)];

    /// <summary>How far a full breath carries the heart: down, and a little forward.</summary>
    public static Vec3 BreathShift => new(0.8, -2, -7);

    public GradedGrid CreateGrid(double cellSize) =>
        new(axis - skin + BottomMm * Vec3.UnitZ, axis + skin + TopMm * Vec3.UnitZ, cellSize);

    /// <summary>In S/mm, at a breath from 0 (out) to 1 (in). Air lowers the lungs' conductivity and lengthens them.</summary>
    public double Conductivity(Vec3 point, double breath, double contraction = 0, Vec3 beatShift = default)
    {
        Vec3 body = point - axis, heart = point - breath * BreathShift - contraction * beatShift;
        if (point.Z is < BottomMm or > TopMm || Square(body.X / skin.X) + Square(body.Y / skin.Y) > 1)
        {
            return 0;
        }

        HeartTissue inHeart = atrium?.TissueAt(heart, contraction) ?? InPool(heart);
        var fromLung = new Vec3(Math.Abs(body.X) - 0.52 * skin.X, body.Y, body.Z - 40 + 4 * breath);
        return inHeart == HeartTissue.Blood ? blood
            : inHeart == HeartTissue.Muscle ? heartWall
            : Square(body.X) + Square(body.Y - 0.66 * skin.Y) < Square(SpineRadiusMm) ? bone
            : Inside(fromLung, lung + 4 * breath * Vec3.UnitZ) ? lungs * (1 - 0.1 * breath)
            : tissue;
    }

    /// <summary>
    /// The share of a patch's current that enters each cell. The same weights average the potential it measures.
    /// </summary>
    public double[] PatchWeights(string patch, GradedGrid grid, VolumeConductor conductor)
    {
        var weights = new double[grid.Count];
        for (int cell = 0; cell < grid.Count; cell++)
        {
            if (conductor.Conductivity[cell] > 0)
            {
                double reach = grid.Centre(cell).DistanceTo(patches[patch]) / PatchRadiusMm;
                weights[cell] = reach < 4 ? conductor.Conductivity[cell] * Math.Exp(-reach * reach) : 0;
            }
        }

        Dense.Scale(weights, 1 / weights.Sum());
        return weights;
    }

    private HeartTissue InPool(Vec3 heart)
    {
        bool inVein = Square(heart.X + 15) + Square(heart.Y) < Square(VeinRadiusMm) && Math.Abs(heart.Z) < 150;
        return inVein || Inside(heart, pool) ? HeartTissue.Blood
            : Inside(heart, pool + new Vec3(WallMm, WallMm, WallMm)) ? HeartTissue.Muscle
            : HeartTissue.None;
    }

    private static double Square(double value) => value * value;

    private static bool Inside(Vec3 point, Vec3 radii) =>
        Square(point.X / radii.X) + Square(point.Y / radii.Y) + Square(point.Z / radii.Z) < 1;
}

using Fiducia.Catheters;
using Fiducia.Geometry;

namespace Fiducia.Simulation.Catheters;

/// <summary>Ready studies of 90 s. Vary one with <c>PhantomPresets.Mapping with { Seed = 7 }</c>.</summary>
public static class PhantomPresets
{
    /// <summary>
    /// 14 electrodes and no drift: "abl", rigid with a 5-DoF sensor, and "deca", which bends and has no sensor.
    /// </summary>
    public static PhantomOptions Basic => new() { Setup = SetupOf(Ablation("abl"), Decapolar("deca")), Drift = 0 };

    /// <summary>42 electrodes: "abl", "deca", "loop" with a 5-DoF sensor and "grid" with a 6-DoF one.</summary>
    public static PhantomOptions Mapping =>
        new() { Setup = SetupOf(Ablation("abl"), Decapolar("deca"), Loop("loop"), Grid("grid")) };

    /// <summary>78 electrodes: "abl", "deca", and "basket" with eight arms and a 6-DoF sensor.</summary>
    public static PhantomOptions Basket =>
        new() { Setup = SetupOf(Ablation("abl"), Decapolar("deca"), BasketOf("basket", 8, 8)) };

    /// <summary>256 electrodes: "abl", "deca", "loop", "grid" and three baskets.</summary>
    public static PhantomOptions Dense => new()
    {
        Setup =
            SetupOf([.. Mapping.Setup.Catheters, BasketOf("basket", 8, 8), BasketOf("second", 10, 8), BasketOf("third", 10, 7)]),
    };

    /// <summary>
    /// <see cref="Mapping"/> with spikes, a patient's move, a shift, an open electrode, a lost sensor and a patch off.
    /// </summary>
    public static PhantomOptions Faults => Mapping with
    {
        Faults =
        [
            new(FaultKind.Spikes, 0),
            new(FaultKind.PatientMoved, 36, 37.5),
            new(FaultKind.ImpedanceShift, 45),
            new(FaultKind.ElectrodeOpen, 54, Subject: "grid.7"),
            new(FaultKind.SensorLost, 62, 67, "abl.s"),
            new(FaultKind.PatchOff, 75, 80, "right"),
        ],
    };

    /// <summary>The presets by their names in lower case.</summary>
    internal static IReadOnlyDictionary<string, PhantomOptions> ByName => new Dictionary<string, PhantomOptions>
    {
        ["basic"] = Basic,
        ["mapping"] = Mapping,
        ["basket"] = Basket,
        ["dense"] = Dense,
        ["faults"] = Faults,
    };

    /// <summary>Six drives over the six patches, and the reference sensor "ref" on the back.</summary>
    internal static StudySetup SetupOf(params Catheter[] catheters) => new()
    {
        Drives =
        [
            new("back", "left"), new("left", "chest"), new("right", "back"), new("chest", "right"), new("neck", "back"),
            new("leg", "back"),
        ],
        Reference = new ReferenceSensor("ref", new Vec3(15, -120, 0)),
        Catheters = catheters,
    };

    internal static Catheter Ablation(string name) =>
        WithSensor(CatheterShapes.Straight(name, 4, [4, 5, 4], offset: -3, bends: false), 5);

    internal static Catheter Decapolar(string name) => CatheterShapes.Straight(name, 10, [3, 6]);

    private static Catheter Loop(string name) =>
        WithSensor(CatheterShapes.Loop(name, 10, diameter: 19, offset: 11, spacing: [5.7]), 5);

    private static Catheter Grid(string name)
    {
        Catheter grid = WithSensor(CatheterShapes.Grid(name, 4, 4, spacing: 4, offset: 13), 6);
        return grid with
        {
            Electrodes = [.. grid.Electrodes, new($"{name}.17", new Vec3(0, 0, 2)), new($"{name}.18", new Vec3(0, 0, -2))]
        };
    }

    private static Catheter BasketOf(string name, int arms, int electrodes) =>
        WithSensor(CatheterShapes.Basket(name, arms, electrodes, diameter: 20, offset: 4, spacing: 20.0 / (electrodes - 1)), 6);

    private static Catheter WithSensor(Catheter catheter, int freedom) =>
        catheter with { Sensors = [new MagneticSensor($"{catheter.Name}.s") { DegreesOfFreedom = freedom }] };
}

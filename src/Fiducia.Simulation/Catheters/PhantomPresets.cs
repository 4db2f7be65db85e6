using Fiducia.Catheters;
using Fiducia.Geometry;

namespace Fiducia.Simulation.Catheters;

/// <summary>Ready studies. Vary one with <c>PhantomPresets.Mapping with { Seed = 7 }</c>.</summary>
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

    /// <summary>
    /// 64 electrodes in a left atrium, with three drives: <see cref="Mapping"/> and "star", whose five arms fold. The catheters work
    /// on the wall, "loop" enters the veins, "deca" lies in the coronary sinus, and a sheath slides over "abl". The heartbeat
    /// changes the fields, the noise is filtered, the instruments have flaws, and the sensors are 40 ms late.
    /// </summary>
    public static PhantomOptions Procedure => new()
    {
        Setup = SetupOf([.. Mapping.Setup.Catheters, Star("star")]) with
        {
            Drives = [new("left", "right"), new("chest", "back"), new("neck", "leg")],
        },
        Procedure = new() { InSinus = ["deca"], InVeins = ["loop"], Folding = ["star"] },
        CellSizeMm = 5,
        MagneticRate = 40,
        MagneticLatency = 0.04,
        HeartbeatMm = 3,
        Faults = [new(FaultKind.Sheath, 42, 48, "abl.4") { Size = 8 }],
    };

    /// <summary>The procedure that the demonstrations show, with three more things going wrong.</summary>
    internal static PhantomOptions Demo => Procedure with
    {
        Duration = 75,
        Faults =
        [
            .. Procedure.Faults,
            new(FaultKind.PatientMoved, 35, 36.5),
            new(FaultKind.ElectrodeOpen, 54, Subject: "grid.7"),
            new(FaultKind.SensorLost, 62, 67, "abl.s"),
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
        ["procedure"] = Procedure,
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

    private static Catheter Grid(string name) => WithShaft(CatheterShapes.Grid(name, 4, 4, spacing: 4, offset: 13), 2, -2);

    private static Catheter Star(string name) => WithShaft(CatheterShapes.Star(name, 5, 4, [2, 6], offset: 6), -4, -12);

    // Adds a 6-DoF sensor, and two rigid electrodes at these z.
    private static Catheter WithShaft(Catheter catheter, double front, double rear)
    {
        Electrode Ring(int number, double z) => new($"{catheter.Name}.{catheter.Electrodes.Count + number}", z * Vec3.UnitZ);
        return WithSensor(catheter, 6) with { Electrodes = [.. catheter.Electrodes, Ring(1, front), Ring(2, rear)] };
    }

    private static Catheter BasketOf(string name, int arms, int electrodes) =>
        WithSensor(CatheterShapes.Basket(name, arms, electrodes, diameter: 20, offset: 4, spacing: 20.0 / (electrodes - 1)), 6);

    private static Catheter WithSensor(Catheter catheter, int freedom) =>
        catheter with { Sensors = [new MagneticSensor($"{catheter.Name}.s") { DegreesOfFreedom = freedom }] };
}

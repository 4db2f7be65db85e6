using Fiducia.Catheters;
using Fiducia.Geometry;

namespace Fiducia.Simulation.Catheters;

/// <summary>Ready studies of 90 s. Vary one with <c>PhantomPresets.Mapping with { Seed = 7 }</c>.</summary>
public static class PhantomPresets
{
    /// <summary>14 electrodes and no drift: "abl", rigid with a 5-DoF sensor, and "deca", which bends and has no sensor.</summary>
    public static PhantomOptions Basic => new() { Setup = SetupOf(Ablation("abl"), Decapolar("deca")), Drift = 0 };

    /// <summary>42 electrodes: "abl", "deca", "loop" with a 5-DoF sensor and "grid" with a 6-DoF one.</summary>
    public static PhantomOptions Mapping => new() { Setup = SetupOf(Ablation("abl"), Decapolar("deca"), Loop("loop"), Grid("grid")) };

    /// <summary>78 electrodes: "abl", "deca", and "basket" with eight arms and a 6-DoF sensor.</summary>
    public static PhantomOptions Basket => new() { Setup = SetupOf(Ablation("abl"), Decapolar("deca"), BasketOf("basket", 8, 8)) };

    /// <summary>256 electrodes: "abl", "deca", "loop", "grid" and three baskets.</summary>
    public static PhantomOptions Dense => new()
    {
        Setup = SetupOf([.. Mapping.Setup.Catheters, BasketOf("basket", 8, 8), BasketOf("second", 10, 8), BasketOf("third", 10, 7)]),
    };

    /// <summary><see cref="Mapping"/> with spikes, a patient's move, a shift, an open electrode, a lost sensor and a patch off.</summary>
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
            new("back", "left"), new("left", "chest"), new("right", "back"), new("chest", "right"), new("neck", "back"), new("leg", "back"),
        ],
        Reference = new ReferenceSensor("ref", new Vec3(15, -120, 0)),
        Catheters = catheters,
    };

    internal static Catheter Ablation(string name) => Build(name, 5, [], [new(0, 0, 10), new(0, 0, 6), new(0, 0, 1), new(0, 0, -3)]);

    internal static Catheter Decapolar(string name) =>
        Build(name, null, [[.. Enumerable.Range(0, 10).Select(k => new Vec3(0, 0, k / 2 * 9 + k % 2 * 3))]], []);

    private static Catheter Loop(string name) => Build(name, 5, [[.. Enumerable.Range(0, 10).Select(k => Around(0.6 * k, 9.5, 11))]], []);

    private static Catheter Grid(string name) => Build(name, 6,
        [.. Enumerable.Range(0, 4).Select(arm => Enumerable.Range(0, 4).Select(k => new Vec3(4 * arm - 6, 0, 13 + 4 * k)).ToArray())],
        [new(0, 0, 2), new(0, 0, -2)]);

    private static Catheter BasketOf(string name, int arms, int electrodes)
    {
        Vec3 OnSphere(int arm, double polar) => Around(Math.Tau * arm / arms, 10 * Math.Sin(polar), 14 - 10 * Math.Cos(polar));
        return Build(name, 6, [.. Enumerable.Range(0, arms).Select(arm =>
            Enumerable.Range(0, electrodes).Select(k => OnSphere(arm, 0.6 + 2.0 * k / (electrodes - 1))).ToArray())], []);
    }

    private static Vec3 Around(double angle, double radius, double z) => new(radius * Math.Cos(angle), radius * Math.Sin(angle), z);

    private static Catheter Build(string name, int? sensorFreedom, Vec3[][] arms, Vec3[] rigid)
    {
        int count = 0;
        Electrode[] Numbered(Vec3[] places) => [.. places.Select(place => new Electrode($"{name}.{++count}", place))];
        Electrode[][] bending = [.. arms.Select(Numbered)];
        return new Catheter
        {
            Name = name,
            Electrodes = [.. bending.SelectMany(arm => arm), .. Numbered(rigid)],
            Arms = [.. bending.Select(arm => arm.Select(electrode => electrode.Name).ToArray())],
            Sensors = sensorFreedom is { } freedom ? [new MagneticSensor($"{name}.s") { DegreesOfFreedom = freedom }] : [],
        };
    }
}

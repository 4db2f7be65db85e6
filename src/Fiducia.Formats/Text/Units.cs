using System.Buffers;

namespace Fiducia.Formats.Text;

/// <summary>The units that end the names of columns and keys, so that a wrong one can be named.</summary>
internal static class Units
{
    private static readonly SearchValues<char> BeforeUnit = SearchValues.Create("_ ([/.");

    private static readonly Dictionary<string, Unit> Known = Tabulate(
        ("length", [("m", 1), ("cm", 1e-2), ("mm", 1e-3), ("um", 1e-6), ("in", 0.0254), ("inch", 0.0254)]),
        ("time", [("h", 3600), ("min", 60), ("s", 1), ("sec", 1), ("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9)]),
        ("angle", [("rad", 1), ("deg", Math.PI / 180)]),
        ("impedance", [("kohm", 1e3), ("ohm", 1), ("ohms", 1), ("mohm", 1e-3)]),
        ("field", [("T", 1), ("mT", 1e-3), ("uT", 1e-6), ("nT", 1e-9), ("pT", 1e-12), ("fT", 1e-15)]),
        ("current", [("A", 1), ("mA", 1e-3), ("uA", 1e-6)]),
        ("voltage", [("V", 1), ("mV", 1e-3), ("uV", 1e-6)]),
        ("frequency", [("kHz", 1e3), ("Hz", 1), ("bpm", 1.0 / 60)]),
        ("pressure", [("mmHg", 133.322), ("kPa", 1e3)]));

    public static bool IsUnit(string text) => Known.ContainsKey(Spelling.Key(text));

    /// <summary>Splits <c>x_mm</c> or <c>X (mm)</c> into the keys of its stem and its unit, which may be empty.</summary>
    public static (string Stem, string Unit) Split(string name)
    {
        name = name.TrimEnd(')', ']', ' ');
        int at = name.AsSpan().LastIndexOfAny(BeforeUnit) + 1;
        return at > 0 && IsUnit(name[at..]) ? (Spelling.Key(name[..at]), Spelling.Key(name[at..])) : (Spelling.Key(name), "");
    }

    /// <summary>If both name one quantity in a unit (<c>x_cm</c>, <c>x_mm</c>), the factor from the first to the second.</summary>
    public static double? Factor(string found, string wanted)
    {
        var (from, to) = (Split(found), Split(wanted));
        return from.Stem == to.Stem && Known.TryGetValue(from.Unit, out var a) && Known.TryGetValue(to.Unit, out var b)
            && a.Quantity == b.Quantity ? a.Size / b.Size : null;
    }

    private static Dictionary<string, Unit> Tabulate(params (string Name, (string Name, double Size)[] Units)[] quantities)
    {
        Dictionary<string, Unit> known = [];
        foreach ((string quantity, (string, double)[] units) in quantities)
        {
            foreach ((string name, double size) in units)
            {
                // A key has the Greek letter for the micro sign.
                known[Spelling.Key(name)] = known[Spelling.Key(name).Replace('u', 'μ')] = new(quantity, size);
            }
        }

        return known;
    }

    private sealed record Unit(string Quantity, double Size);
}

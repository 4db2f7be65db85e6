using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The independent fields, y(x) = Σ w Y(x) + b Σ w′ Y(x): a static part, and a part of low order that follows the depth
/// of the breath b. Fields are held in millimetres, as ohms over <see cref="OhmsPerMm"/>, so that moving 1 mm changes
/// them by about 1 in all, and no constant of the estimator depends on the amplifier's gain.
/// </summary>
internal sealed class ImpedanceField
{
    private const int BreathingOrder = 2;

    private readonly SolidHarmonics harmonics;
    private readonly Jet[] terms;

    public ImpedanceField(GaussianState slow, int fieldCount, int order)
    {
        Order = order;
        harmonics = new SolidHarmonics(order);
        terms = new Jet[TermCount(order)];
        Weights = [.. Enumerable.Range(1, fieldCount).Select(f => slow.Add(new VectorBlock($"field {f}", terms.Length), 1))];
    }

    public int Order { get; }

    /// <summary>For each field, w and then w′. The constant term of w′ is the breathing offset, a fast state.</summary>
    public VectorBlock[] Weights { get; }

    public int StaticTerms => harmonics.Count;

    /// <summary>The origin of the expansion, in the patient frame.</summary>
    public Vec3 Origin { get; set; }

    /// <summary>1 until the field has been started.</summary>
    public double OhmsPerMm { get; set => (field, IsScaled) = (value, true); } = 1;

    public bool IsScaled { get; private set; }

    /// <summary>b, with 1 an ordinary breath's swing about its mean.</summary>
    public double Breath { get; set; }

    public static int TermCount(int order) =>
        SolidHarmonics.CountUpTo(order) + SolidHarmonics.CountUpTo(Math.Min(order, BreathingOrder)) - 1;

    /// <summary>
    /// How large a weight is expected to be before anything is known. The first order carries the unit gradient. Later
    /// orders fall as 1/l², since the patches and the heart's walls are a few radii away. Breathing bends the fields
    /// by a few per cent.
    /// </summary>
    public double TypicalWeight(int term)
    {
        double linear = SolidHarmonics.Radius / Math.Sqrt(Weights.Length);
        int order = Math.Max(1, SolidHarmonics.OrderOf(term < StaticTerms ? term : term - StaticTerms + 1));
        return term < StaticTerms ? linear / (order * order) : 0.025 * linear / order;
    }

    /// <summary>Changes one term of the fields so that a channel, given by its shares of them, gains an amount and no other does.</summary>
    public void AddToTerm(int term, ReadOnlySpan<double> shares, double amount)
    {
        for (int f = 0; f < shares.Length; f++)
        {
            Weights[f].Values[term] += amount * shares[f] / Dense.Dot(shares, shares);
        }
    }

    /// <summary>Writes each field with its gradient.</summary>
    public void Evaluate(Vec3 point, Span<Jet> fields)
    {
        Span<Jet> all = terms;
        harmonics.Evaluate(point - Origin, all);
        for (int k = StaticTerms; k < all.Length; k++)
        {
            all[k] = Breath * all[k - StaticTerms + 1];
        }

        for (int f = 0; f < Weights.Length; f++)
        {
            ReadOnlySpan<double> weights = Weights[f].Values.AsSpan(0, all.Length);
            Jet sum = default;
            for (int k = 0; k < all.Length; k++)
            {
                sum += weights[k] * all[k];
            }

            fields[f] = sum;
        }
    }

    /// <summary>Writes ∂y/∂w at the point last evaluated, which is the same for every field.</summary>
    public void CopyBasis(Span<double> basis)
    {
        for (int k = 0; k < terms.Length; k++)
        {
            basis[k] = terms[k].Value;
        }
    }
}

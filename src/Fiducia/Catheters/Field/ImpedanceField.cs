using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The independent fields. The breath b and the heartbeat c carry the heart by s = bB + cC, and the fields' shape with it.
/// At x in the patient frame, and p = x − s in the resting heart,
/// <code>y = Σ w Y(p) + Ḡ (s + d(p)) + Σ (b w′ + c w″)(Y(p) − Ȳ),</code>
/// with solid harmonics Y and the local detail d. Ḡ and Ȳ are the means of ∇y and Y over the places seen, so
/// the rhythms add nothing there on average: that part is the <see cref="SharedWaves"/>, and gives b and c their scale.
/// Fields are held in millimetres, as ohms over <see cref="OhmsPerMm"/>, so
/// that moving 1 mm changes them by about 1 in all, and no constant of the estimator depends on the amplifier's gain.
/// </summary>
internal sealed class ImpedanceField
{
    // The rhythms' harmonics end at the first order given. Those beyond the second come from walls, and not from the patches.
    private const int RhythmOrder = 2, SmoothOrder = 2;

    // In mm at a depth of 1: how far a breath and a beat are expected to carry the heart along each axis.
    private const double UsualBreathTravel = 5, UsualBeatTravel = 2;

    // The share of that travel that is allowed at the start, while the depths are still wrong.
    private const double FirstTravelShare = 0.1;

    // The share by which a rhythm at a depth of 1 is expected to change the gradients.
    private const double RhythmShare = 0.04;

    // The gradients' squared departure is believed up to this. More would feed on the detail's own error.
    private const double MostDeparture = 1.5;

    private readonly SolidHarmonics harmonics;
    private readonly Jet[] terms, low, warp = new Jet[3];
    private readonly Vec3[] bent;
    private readonly (double Breath, double Beat)[] swings;
    private readonly int rhythmTerms;

    /// <summary>Adds all the field's blocks but <see cref="Detail"/>, which grows and so must be added last.</summary>
    public ImpedanceField(GaussianState slow, int fieldCount, int order)
    {
        (Order, harmonics, rhythmTerms) = (order, new SolidHarmonics(order), RhythmTermCount(order));
        (terms, bent, swings) = (new Jet[harmonics.Count], new Vec3[fieldCount], new (double, double)[fieldCount]);
        Weights = [.. Enumerable.Range(1, fieldCount).Select(f => slow.Add(new VectorBlock($"field {f}", TermCount(order)), 1))];
        (MeanGradients, MeanTerms, low) = (new Vec3[fieldCount], new double[rhythmTerms], new Jet[rhythmTerms]);
        Travel = slow.Add(new VectorBlock("heart's travel", 6), 1);
    }

    public int Order { get; }

    /// <summary>For each field w, w′ and w″. The constant terms of the last two are the <see cref="SharedWaves"/>.</summary>
    public VectorBlock[] Weights { get; }

    /// <summary>B and C.</summary>
    public VectorBlock Travel { get; }

    public LocalDetail Detail { get; } = new();

    /// <summary>Ḡ, a row a field.</summary>
    public Vec3[] MeanGradients { get; }

    /// <summary>Ȳ, from the first order on.</summary>
    public double[] MeanTerms { get; }

    /// <summary>The origin of the expansion, in the patient frame.</summary>
    public Vec3 Origin { get; set; }

    /// <summary>1 until the field has been started.</summary>
    public double OhmsPerMm { get; set => (field, IsScaled) = (value, true); } = 1;

    public bool IsScaled { get; private set; }

    /// <summary>b and c, which it does not own. Both are 0 at the mean of their rhythm.</summary>
    public double[] Depths { get; set; } = new double[2];

    public Vec3 BreathTravel => Travel.Vector;

    public Vec3 BeatTravel => Vec3.From(Travel.Values.AsSpan(3));

    /// <summary>s.</summary>
    public Vec3 HeartShift => Depths[0] * BreathTravel + Depths[1] * BeatTravel;

    public static int RhythmTermCount(int order) => SolidHarmonics.CountUpTo(Math.Min(order, RhythmOrder)) - 1;

    public static int TermCount(int order) => SolidHarmonics.CountUpTo(order) + 2 * RhythmTermCount(order);

    /// <summary>
    /// How large a weight is expected to be before anything is known. The first order carries the unit gradient. Later
    /// orders fall as 1/l², since the patches and the heart's walls are a few radii away. The rhythms bend the fields
    /// by a few per cent.
    /// </summary>
    public double TypicalWeight(int term)
    {
        double linear = SolidHarmonics.Radius / Math.Sqrt(Weights.Length);
        int later = term - terms.Length, order = Math.Max(1, SolidHarmonics.OrderOf(later < 0 ? term : later % rhythmTerms + 1));
        return later < 0 ? linear / (order * order) : RhythmShare * linear / order;
    }

    /// <summary>Gives every weight its typical size as its uncertainty.</summary>
    public void ForgetWeights(GaussianState slow)
    {
        double[] sigmas = [.. Enumerable.Range(0, TermCount(Order)).Select(TypicalWeight)];
        Array.ForEach(Weights, weights => slow.Reset(weights, sigmas));
    }

    /// <summary>Sets one field's level at the origin and its gradient. The harmonics begin 1, z, x, y.</summary>
    public void SetPlane(int field, double level, Vec3 gradient)
    {
        Span<double> weights = Weights[field].Values;
        (weights[0], (weights[2], weights[3], weights[1])) = (level, SolidHarmonics.Radius * gradient);
    }

    /// <summary>Knows nothing of the heart's travel, and takes the first order's gradients for their means.</summary>
    public void ForgetTravel(GaussianState slow)
    {
        Array.Clear(Travel.Values);
        Array.Clear(MeanTerms);
        for (int f = 0; f < Weights.Length; f++)
        {
            double[] weights = Weights[f].Values;
            MeanGradients[f] = 1 / SolidHarmonics.Radius * new Vec3(weights[2], weights[3], weights[1]);
        }

        (double breath, double beat) = (FirstTravelShare * UsualBreathTravel, FirstTravelShare * UsualBeatTravel);
        slow.Reset(Travel, breath, breath, breath, beat, beat, beat);
    }

    /// <summary>Adds the covariance of a change in all that the rhythms scale, as a share of its expected size.</summary>
    public void AddRhythmChange(Jacobians covariance, double share)
    {
        foreach (VectorBlock weights in Weights)
        {
            for (int k = terms.Length; k < weights.Dimension; k++)
            {
                covariance[weights, weights][k, k] += Math.Pow(share * TypicalWeight(k), 2);
            }
        }

        for (int k = 0; k < Travel.Dimension; k++)
        {
            covariance[Travel, Travel][k, k] += Math.Pow(share * (k < 3 ? UsualBreathTravel : UsualBeatTravel), 2);
        }
    }

    /// <summary>
    /// Changes one term of the fields so that a channel, given by its shares of them, gains an amount and no other does.
    /// </summary>
    public void AddToTerm(int term, ReadOnlySpan<double> shares, double amount)
    {
        for (int f = 0; f < shares.Length; f++)
        {
            Weights[f].Values[term] += amount * shares[f] / Dense.Dot(shares, shares);
        }
    }

    /// <summary>Writes each field with its gradient. The derivatives below then refer to this point.</summary>
    public void Evaluate(Vec3 point, Span<Jet> fields)
    {
        Vec3 shift = HeartShift;
        harmonics.Evaluate(point - shift - Origin, terms);
        Detail.Evaluate(point - shift, warp);
        for (int k = 0; k < low.Length; k++)
        {
            low[k] = terms[1 + k] - new Jet(MeanTerms[k], default);
        }

        for (int f = 0; f < Weights.Length; f++)
        {
            ReadOnlySpan<double> weights = Weights[f].Values;
            Vec3 uniform = MeanGradients[f];
            Jet breath = Sum(weights[terms.Length..], low), beat = Sum(weights[(terms.Length + rhythmTerms)..], low);
            fields[f] = Sum(weights, terms) + Depths[0] * breath + Depths[1] * beat
                + uniform.X * warp[0] + uniform.Y * warp[1] + uniform.Z * warp[2] + new Jet(uniform.Dot(shift), default);
            (bent[f], swings[f]) = (fields[f].Gradient - uniform, (breath.Value, beat.Value));
        }
    }

    /// <summary>The detail's amplitude a at the point last evaluated. Where the fields are seen to bend, a wall is near.</summary>
    public double Roughness
    {
        get
        {
            double departure = 0;
            int smooth = Math.Min(terms.Length, SolidHarmonics.CountUpTo(SmoothOrder));
            for (int f = 0; f < Weights.Length; f++)
            {
                Vec3 uniform = MeanGradients[f];
                Jet rough = Sum(Weights[f].Values.AsSpan(smooth), terms.AsSpan(smooth))
                    + uniform.X * warp[0] + uniform.Y * warp[1] + uniform.Z * warp[2];
                departure += rough.Gradient.LengthSquared;
            }

            return Detail.Scale.Amplitude + Detail.Scale.Growth * Math.Min(departure, MostDeparture);
        }
    }

    /// <summary>Moves Ḡ and Ȳ by a share toward their values at the point last evaluated.</summary>
    public void CountInMeans(double share)
    {
        for (int f = 0; f < Weights.Length; f++)
        {
            MeanGradients[f] += share * bent[f];
        }

        for (int k = 0; k < low.Length; k++)
        {
            MeanTerms[k] += share * low[k].Value;
        }
    }

    /// <summary>Adds share · ∂y/∂(b, c) of one field.</summary>
    public void AddByDepths(int field, double share, Span<double> row)
    {
        row[0] += share * (swings[field].Breath - bent[field].Dot(BreathTravel));
        row[1] += share * (swings[field].Beat - bent[field].Dot(BeatTravel));
    }

    /// <summary>Adds share · ∂y/∂(weights, travel, detail) of one field to a row of the Jacobians.</summary>
    public void AddByBlocks(int field, double share, Jacobians jacobians, int row)
    {
        Span<double> byWeights = jacobians[Weights[field]].Row(row), byTravel = jacobians[Travel].Row(row);
        for (int k = 0; k < terms.Length; k++)
        {
            byWeights[k] += share * terms[k].Value;
        }

        for (int k = 0; k < 2 * rhythmTerms; k++)
        {
            byWeights[terms.Length + k] += share * Depths[k / rhythmTerms] * low[k % rhythmTerms].Value;
        }

        Vec3 uniform = share * MeanGradients[field];
        for (int axis = 0; axis < 3; axis++)
        {
            byTravel[axis] -= share * Depths[0] * bent[field][axis];
            byTravel[3 + axis] -= share * Depths[1] * bent[field][axis];
        }

        Span<double> byDetail = jacobians[Detail].Row(row);
        ReadOnlySpan<double> kernels = Detail.Kernels;
        for (int j = 0; j < kernels.Length; j++)
        {
            byDetail[3 * j] += kernels[j] * uniform.X;
            byDetail[3 * j + 1] += kernels[j] * uniform.Y;
            byDetail[3 * j + 2] += kernels[j] * uniform.Z;
        }
    }

    private static Jet Sum(ReadOnlySpan<double> weights, ReadOnlySpan<Jet> jets)
    {
        // Two sums, so that neither waits for the other's last addition.
        Jet even = jets.Length % 2 == 0 ? default : weights[jets.Length - 1] * jets[^1], odd = default;
        for (int k = 1; k < jets.Length; k += 2)
        {
            (even, odd) = (even + weights[k - 1] * jets[k - 1], odd + weights[k] * jets[k]);
        }

        return even + odd;
    }
}

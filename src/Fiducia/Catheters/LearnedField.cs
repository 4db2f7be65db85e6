using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The impedance fields of one patient with one set of patches, and their covariance. Give it to
/// <see cref="LocatorOptions.Field"/> to carry on with other catheters, even ones without a sensor.
/// </summary>
public sealed class LearnedField
{
    // The drift to allow for, in seconds, between the end of the study that learned the field and its next use.
    private const double Pause = 30;

    internal LearnedField()
    {
    }

    /// <summary>The driven pairs that it was learned with.</summary>
    public IReadOnlyList<Drive> Drives { get; internal init; } = [];

    /// <summary>The highest order of its harmonics.</summary>
    public int Order { get; internal init; }

    /// <summary>The middle of the region where it was learned, in the patient frame.</summary>
    public Vec3 Centre => Region.Weight > 0 ? Region.Centre : Origin;

    /// <summary>About how far that region reaches from its middle, in mm.</summary>
    public double Radius => Math.Max(5, 1.5 * Math.Sqrt(Region.Covariance.Trace));

    /// <summary>The drives that did not work when learning began, which it knows nothing of.</summary>
    internal IReadOnlyList<Drive> UnlearnedDrives { get; init; } = [];

    internal RunningSpread Region { get; init; }

    internal Vec3 Origin { get; init; }

    internal double OhmsPerMm { get; init; }

    /// <summary>Each field's weights, then each one's offset drift, then the gain drift.</summary>
    internal double[] Values { get; init; } = [];

    internal Matrix Covariance { get; init; }

    internal double[] BreathDirection { get; init; } = [];

    internal Matrix BreathRateCovariance { get; init; }

    /// <summary>The impedance in ohms of one of <see cref="Drives"/> at a point of the patient frame, at mid-breath.</summary>
    public double ImpedanceAt(int drive, Vec3 point)
    {
        Jet[] fields = FieldsAt(point, out _);
        Matrix toDrives = new DriveGraph(Drives).FieldsToDrives;
        return OhmsPerMm * fields.Select((field, f) => toDrives[drive, f] * field.Value).Sum();
    }

    /// <summary>The RMS error in mm that the weights' covariance gives an electrode placed there by impedance alone.</summary>
    public double UncertaintyAt(Vec3 point)
    {
        // δx = −(GᵀG)⁻¹Gᵀ δy, with G the fields' gradients and δy = Y δw.
        Jet[] fields = FieldsAt(point, out Jet[] basis);
        Mat3 inverse = fields.Aggregate(default(Mat3), (sum, field) => sum + Mat3.Outer(field.Gradient, field.Gradient)).Inverse();
        Matrix jacobian = new(3, Values.Length), product = new(3, Values.Length);
        for (int f = 0; f < fields.Length; f++)
        {
            for (int k = 0; k < basis.Length; k++)
            {
                Vec3 shift = basis[k].Value * (inverse * fields[f].Gradient);
                int column = f * ImpedanceField.TermCount(Order) + k;
                (jacobian[0, column], jacobian[1, column], jacobian[2, column]) = shift;
            }
        }

        Dense.AddProduct(product, jacobian, Covariance);
        return Math.Sqrt(Enumerable.Range(0, 3).Sum(axis => Dense.Dot(product.Row(axis), jacobian.Row(axis))));
    }

    internal static LearnedField Of(JointState state, uint learnedDrives, RunningSpread region)
    {
        double[] values = new double[state.Filter.Slow.Dimension];
        state.Filter.Slow.Save(values);
        return new LearnedField
        {
            Drives = state.Graph.Drives,
            UnlearnedDrives = [.. state.Graph.Drives.Where((_, d) => (learnedDrives >> d & 1) == 0)],
            Order = state.Field.Order,
            Region = region,
            Origin = state.Field.Origin,
            OhmsPerMm = state.Field.OhmsPerMm,
            Values = values,
            Covariance = state.Filter.Slow.Covariance.Clone(),
            BreathDirection = [.. state.Breathing.Direction],
            BreathRateCovariance = state.Breathing.RateCovariance.Clone(),
        };
    }

    internal uint DrivesIn(DriveGraph graph) => Enumerable.Range(0, graph.Drives.Count)
        .Aggregate(0u, (bits, d) => UnlearnedDrives.Select(Pair).Contains(Pair(graph.Drives[d])) ? bits : bits | 1u << d);

    internal void Restore(JointState state, FieldReuse reuse)
    {
        if (!Drives.Select(Pair).Order().SequenceEqual(state.Graph.Drives.Select(Pair).Order()))
        {
            throw new FiduciaException(
                $"The saved field has the driven pairs {string.Join(", ", Drives)}, and the study has "
                + $"{string.Join(", ", state.Graph.Drives)}. A field serves only the patches that it was learned with.");
        }

        GaussianState slow = state.Filter.Slow;
        (state.Field.Origin, state.Field.OhmsPerMm) = (Origin, OhmsPerMm);
        slow.Restore(Values);
        Covariance.CopyTo(slow.Covariance);
        BreathDirection.CopyTo(state.Breathing.Direction, 0);
        BreathRateCovariance.CopyTo(state.Breathing.RateCovariance);
        if (reuse == FieldReuse.Backwards)
        {
            state.Drift.Reverse(slow);
        }
        else
        {
            state.Drift.AllowFor(slow, Pause);
        }
    }

    private static (string, string) Pair(Drive drive) =>
        string.CompareOrdinal(drive.From, drive.To) < 0 ? (drive.From, drive.To) : (drive.To, drive.From);

    private Jet[] FieldsAt(Vec3 point, out Jet[] basis)
    {
        var harmonics = new SolidHarmonics(Order);
        Jet[] terms = basis = new Jet[harmonics.Count];
        harmonics.Evaluate(point - Origin, terms);
        return [.. Values.Chunk(ImpedanceField.TermCount(Order)).Take(BreathDirection.Length)
            .Select(weights => terms.Zip(weights, (term, weight) => weight * term).Aggregate((a, b) => a + b))];
    }
}

/// <summary>How a saved field relates in time to the samples that follow.</summary>
internal enum FieldReuse
{
    /// <summary>After a pause of unknown length.</summary>
    Later,

    /// <summary>From the instant at which it was saved, with time running backwards.</summary>
    Backwards,
}

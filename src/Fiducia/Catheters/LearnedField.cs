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

    private FieldProbe? probe;

    internal LearnedField()
    {
    }

    /// <summary>Starts as a copy, whose parts an initialiser may replace.</summary>
    internal LearnedField(LearnedField other)
    {
        (Drives, UnlearnedDrives, Order, Region) = (other.Drives, other.UnlearnedDrives, other.Order, other.Region);
        (Origin, OhmsPerMm, Values, Covariance) = (other.Origin, other.OhmsPerMm, other.Values, other.Covariance);
        (Centres, DetailScale, MeanGradients, MeanTerms) = (other.Centres, other.DetailScale, other.MeanGradients, other.MeanTerms);
        (Blood, Rhythms, Flaws) = (other.Blood, other.Rhythms, other.Flaws);
    }

    /// <summary>The driven pairs that it was learned with.</summary>
    public IReadOnlyList<Drive> Drives { get; internal init; } = [];

    /// <summary>The highest order of its harmonics.</summary>
    public int Order { get; internal init; }

    /// <summary>The middle of the region where it was learned, in the patient frame.</summary>
    public Vec3 Centre => Region.Weight > 0 ? Region.Centre : Origin;

    /// <summary>About how far that region reaches from its middle, in mm.</summary>
    public double Radius => Math.Max(5, 1.5 * Math.Sqrt(Region.Covariance.Trace));

    /// <summary>The drives that never worked, which it knows nothing of.</summary>
    internal IReadOnlyList<Drive> UnlearnedDrives { get; init; } = [];

    internal RunningSpread Region { get; init; }

    internal Vec3 Origin { get; init; }

    internal double OhmsPerMm { get; init; }

    /// <summary>Each field's weights, each one's offset drift, the gain drift, the heart's travel, and each centre's weights.</summary>
    internal double[] Values { get; init; } = [];

    internal Matrix Covariance { get; init; }

    /// <summary>Of the local detail.</summary>
    internal Vec3[] Centres { get; init; } = [];

    internal DetailScale DetailScale { get; init; } = DetailScale.OfHeart;

    internal Vec3[] MeanGradients { get; init; } = [];

    internal double[] MeanTerms { get; init; } = [];

    /// <summary>Empty when it is not known where the blood ends.</summary>
    internal Vec3[] Blood { get; init; } = [];

    /// <summary>The breath and the heartbeat.</summary>
    internal (double[] Direction, Matrix RateCovariance)[] Rhythms { get; init; } = [];

    /// <summary>The flaws of the study's own catheters, which are not saved with the field.</summary>
    internal (double[] Values, Matrix Covariance)[] Flaws { get; init; } = [];

    internal FieldProbe Probe => LazyInitializer.EnsureInitialized(ref probe, () => new FieldProbe(this));

    /// <summary>The impedance in ohms of one of <see cref="Drives"/> at a point of the patient frame, at mid-breath.</summary>
    public double ImpedanceAt(int drive, Vec3 point) => Probe.ImpedanceAt(drive, point);

    /// <summary>The RMS error in mm that the field's uncertainty gives an electrode placed there by impedance alone.</summary>
    public double UncertaintyAt(Vec3 point) => Math.Sqrt(Probe.CovarianceAt(point).Trace);

    /// <summary>The same at many points, on all cores. Each point costs a product with the field's whole covariance.</summary>
    internal double[] UncertaintiesAt(Vec3[] points)
    {
        double[] uncertainties = new double[points.Length];
        Parallel.For(0, points.Length, () => new FieldProbe(this), (i, _, own) =>
        {
            uncertainties[i] = Math.Sqrt(own.CovarianceAt(points[i]).Trace);
            return own;
        }, _ => { });
        return uncertainties;
    }

    /// <summary>In ohms per mm, across the middle of its region. It is zero for a drive that it does not know.</summary>
    internal Vec3[] GradientsOf(IReadOnlyList<Drive> drives) => [.. drives.Select(drive =>
    {
        int own = Drives.Select(Pair).ToList().IndexOf(Pair(drive));
        double Slope(Vec3 axis) =>
            (ImpedanceAt(own, Centre + Radius / 2 * axis) - ImpedanceAt(own, Centre - Radius / 2 * axis)) / Radius;
        return own < 0 || UnlearnedDrives.Contains(Drives[own]) ? default
            : (Drives[own] == drive ? 1 : -1) * new Vec3(Slope(Vec3.UnitX), Slope(Vec3.UnitY), Slope(Vec3.UnitZ));
    })];

    internal static LearnedField Of(JointState state, uint learnedDrives, RunningSpread region) =>
        new(Of(state.Graph, state.Field, state.Drift, state.Slow, state.Rhythms, region))
        {
            UnlearnedDrives = [.. state.Graph.Drives.Where((_, d) => (learnedDrives >> d & 1) == 0)],
            Blood = state.Blood.Points.ToArray(),
            Flaws = [.. state.Bodies.Select(body => Copy(state.Slow, body.Flaws.Blocks))],
        };

    internal static LearnedField Of(
        DriveGraph graph, ImpedanceField field, FieldDrift drift, GaussianState slow, Rhythm[] rhythms, RunningSpread region)
    {
        (double[] values, Matrix covariance) = Copy(slow, BlocksOf(field, drift));
        return new LearnedField
        {
            Drives = graph.Drives,
            Order = field.Order,
            Region = region,
            Origin = field.Origin,
            OhmsPerMm = field.OhmsPerMm,
            Values = values,
            Covariance = covariance,
            Centres = [.. Enumerable.Range(0, field.Detail.Count).Select(field.Detail.Centre)],
            DetailScale = field.Detail.Scale,
            MeanGradients = [.. field.MeanGradients],
            MeanTerms = [.. field.MeanTerms],
            Rhythms = [.. rhythms.Select(rhythm => (rhythm.Direction.ToArray(), rhythm.RateCovariance.Clone()))],
        };
    }

    /// <summary>The blocks that <see cref="Values"/> fills, in its order.</summary>
    internal static StateBlock[] BlocksOf(ImpedanceField field, FieldDrift drift) => [.. drift.Blocks, field.Detail];

    internal uint DrivesIn(DriveGraph graph) => Enumerable.Range(0, graph.Drives.Count)
        .Aggregate(0u, (bits, d) => UnlearnedDrives.Select(Pair).Contains(Pair(graph.Drives[d])) ? bits : bits | 1u << d);

    /// <summary>Sets a new field of the same order and drives to this one.</summary>
    internal void CopyTo(ImpedanceField field, FieldDrift drift, GaussianState slow)
    {
        (field.Origin, field.OhmsPerMm) = (Origin, OhmsPerMm);
        field.Detail.Scale = DetailScale;
        MeanGradients.CopyTo(field.MeanGradients, 0);
        MeanTerms.CopyTo(field.MeanTerms, 0);
        if (!Array.TrueForAll(Centres, centre => field.Detail.TryAppend(centre)))
        {
            throw new FiduciaException("some centres of the local detail lie on top of others");
        }

        Paste(slow, BlocksOf(field, drift), (Values, Covariance));
    }

    internal void Restore(JointState state, FieldReuse reuse)
    {
        if (!Drives.Select(Pair).Order().SequenceEqual(state.Graph.Drives.Select(Pair).Order()))
        {
            throw new FiduciaException(
                $"The saved field has the driven pairs {string.Join(", ", Drives)}, and the study has "
                + $"{string.Join(", ", state.Graph.Drives)}. A field serves only the patches that it was learned with.");
        }

        CopyTo(state.Field, state.Drift, state.Slow);
        Array.ForEach(Blood, state.Blood.Add);
        foreach (((double[] direction, Matrix rateCovariance), Rhythm rhythm) in Rhythms.Zip(state.Rhythms))
        {
            direction.CopyTo(rhythm.Direction, 0);
            rateCovariance.CopyTo(rhythm.RateCovariance);
        }

        if (reuse == FieldReuse.Backwards)
        {
            state.Drift.Reverse(state.Slow);
            foreach ((int index, CatheterBody body) in state.Bodies.Index())
            {
                Paste(state.Slow, body.Flaws.Blocks, Flaws[index]);
            }
        }
        else
        {
            state.Drift.AllowFor(state.Slow, Pause);
            Array.ForEach(state.Bodies, body => body.Flaws.Forget(state.Field));
        }
    }

    private static (double[] Values, Matrix Covariance) Copy(GaussianState slow, ReadOnlySpan<StateBlock> blocks)
    {
        double[] values = new double[blocks.StoredSize()];
        var covariance = new Matrix(values.Length, values.Length);
        blocks.Save(values);
        slow.CopyMarginal(blocks, covariance);
        return (values, covariance);
    }

    private static void Paste(GaussianState slow, ReadOnlySpan<StateBlock> blocks, (double[] Values, Matrix Covariance) saved)
    {
        blocks.Restore(saved.Values);
        slow.SetMarginal(blocks, saved.Covariance);
    }

    private static (string, string) Pair(Drive drive) =>
        string.CompareOrdinal(drive.From, drive.To) < 0 ? (drive.From, drive.To) : (drive.To, drive.From);
}

/// <summary>How a saved field relates in time to the samples that follow.</summary>
internal enum FieldReuse
{
    /// <summary>After a pause of unknown length.</summary>
    Later,

    /// <summary>From the instant at which it was saved, with time running backwards.</summary>
    Backwards,
}

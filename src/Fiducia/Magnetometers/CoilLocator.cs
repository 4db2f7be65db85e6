using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>A magnetometer or a gradiometer whose place is known.</summary>
public sealed record FieldChannel
{
    /// <summary>Where it measures, in mm.</summary>
    public required Vec3 Position { get; init; }

    /// <summary>The direction along which a field reads positive.</summary>
    public required Vec3 Direction { get; init; }

    /// <summary>For a gradiometer: the offset in mm to its second loop, whose reading is subtracted.</summary>
    public Vec3? Baseline { get; init; }

    /// <summary>The standard deviation of a reading. Unless every channel has one, it is estimated from the fit.</summary>
    public double? NoisePicotesla { get; init; }
}

/// <summary>A located coil.</summary>
public sealed record CoilEstimate
{
    /// <summary>Its centre, in mm.</summary>
    public required Vec3 Position { get; init; }

    /// <summary>The centre's covariance, in mm².</summary>
    public required Mat3 Covariance { get; init; }

    /// <summary>Its magnetic moment, in A·m².</summary>
    public required Vec3 Moment { get; init; }

    /// <summary>The share of the readings' power that the coil explains.</summary>
    public required double Goodness { get; init; }

    /// <summary>
    /// Ambiguous when another place fits as well, as behind a flat array; doubtful when the goodness is under 0.98.
    /// </summary>
    public required ArrayStatus Status { get; init; }
}

/// <summary>Finds a coil from sensors whose places are known, as head tracking needs.</summary>
public static class CoilLocator
{
    private const int Unknowns = 6, Guesses = 400, Refined = 16;

    // A field of about a picotesla at a decimetre.
    private const double UnitMoment = 1e-8;

    private const double LeastGoodness = 0.98;

    /// <summary>Fits a coil's position, direction and strength to one reading from each channel.</summary>
    /// <param name="channels">At least seven.</param>
    /// <param name="fieldsPicotesla">The readings, with their signs.</param>
    /// <param name="coil">The coil's shape and size; null for a point dipole.</param>
    /// <param name="near">Where it was a moment ago, if known: this skips the search, and settles an ambiguity.</param>
    /// <exception cref="FiduciaException">The readings do not determine it.</exception>
    public static CoilEstimate Locate(
        IReadOnlyList<FieldChannel> channels, IReadOnlyList<double> fieldsPicotesla, Coil? coil = null, Vec3? near = null)
    {
        ArgumentNullException.ThrowIfNull(channels);
        ArgumentNullException.ThrowIfNull(fieldsPicotesla);
        ArgumentOutOfRangeException.ThrowIfNotEqual(fieldsPicotesla.Count, channels.Count);
        coil?.Validate("the search");
        return TryLocate(channels, fieldsPicotesla, coil, near)
            ?? throw new FiduciaException("The readings do not determine the coil's place. "
                + "It takes at least seven channels at several places, with a signal.");
    }

    internal static CoilEstimate? TryLocate(
        IReadOnlyList<FieldChannel> channels, IReadOnlyList<double> fields, Coil? coil, Vec3? near)
    {
        if (channels.Count <= Unknowns || !fields.All(double.IsFinite) || fields.All(field => field == 0))
        {
            return null;
        }

        coil ??= Coil.Dipole(UnitMoment);
        Vec3 strongest = channels[Enumerable.Range(0, fields.Count).MaxBy(i => Math.Abs(fields[i]))].Position;
        double extent = channels.Max(channel => channel.Position.DistanceTo(strongest));
        (Vec3 start, bool ambiguous) = near is { } known ? (known, false) : Search(coil, channels, fields, strongest, extent);

        bool stated = channels.All(channel => channel.NoisePicotesla > 0);
        var model = new CoilModel(coil, channels, fields, i => stated ? channels[i].NoisePicotesla!.Value : 1);
        var solver = new LeastSquares();
        solver.Add(model);
        model.StartAt(start);
        double cost = solver.Solve().Cost, goodness = 1 - cost / model.Power;
        LeastSquaresCovariance covariance = solver.Covariance();
        Mat3 spread = Math.Max(stated ? 1 : 0, cost / (channels.Count - Unknowns)) * Mat3.From(covariance[model.Position]);
        return !covariance.AllDetermined || !(spread.Trace < extent * extent) ? null : new CoilEstimate
        {
            Position = model.Position.Vector,
            Covariance = spread,
            Moment = coil.Moment * model.Moment.Vector,
            Goodness = goodness,
            Status = ambiguous ? ArrayStatus.Ambiguous : goodness < LeastGoodness ? ArrayStatus.Doubtful : ArrayStatus.Ok,
        };
    }

    // The few channels nearest the coil would rule the cost and pit it with false minima, so here large readings count less.
    private static (Vec3 Position, bool Ambiguous) Search(
        Coil coil, IReadOnlyList<FieldChannel> channels, IReadOnlyList<double> fields, Vec3 strongest, double extent)
    {
        double typical = Math.Max(Statistics.Quantile(fields.Select(Math.Abs), 0.75), 0.01 * fields.Max(Math.Abs));
        var model = new CoilModel(coil, channels, fields, i => double.Hypot(fields[i], typical));
        var solver = new LeastSquares { Tolerance = 1e-6, MaxIterations = 60, InitialDamping = 0.01 };
        solver.Add(model);
        var random = new SeededRandom(seed: 1);
        List<Minimum> minima = MultiStart.Search(
            solver,
            [model.Position, model.Moment],
            () => model.StartAt(strongest + extent * Math.Exp(random.Uniform(-2.5, 0)) * random.Direction()),
            () => model.Position.Vector,
            (Guesses, Refined),
            apart: 0.1 * extent);
        return (minima[0].Position, minima.Ties(1e-9 * model.Power)
            .Any(other => other.Position.DistanceTo(minima[0].Position) > 0.03 * extent));
    }
}

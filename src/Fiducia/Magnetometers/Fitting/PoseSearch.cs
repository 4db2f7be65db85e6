using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>Finds one sensor from its links to nodes that are already placed, with no start.</summary>
internal sealed class PoseSearch(Couplings couplings)
{
    private const int MostLinks = 24, Guesses = 200, Refined = 10;

    // Under the rough weights, costs this close are a tie.
    private const double TieMargin = 0.05;

    private readonly LeastSquares solver = new() { MaxIterations = 30, Tolerance = 1e-5, InitialDamping = 1e-2 };
    private readonly SeededRandom random = new(seed: 1);
    private LinkModel[] models = [];

    /// <summary>How many readings <see cref="Begin"/> took.</summary>
    public int Readings => models.Sum(model => model.Dimension);

    /// <summary>Takes the strongest of these links, and gives their cost at the sensor's present pose.</summary>
    public double Begin(Node sensor, IEnumerable<(Node Source, Node Sensor)> links)
    {
        HashSet<StateBlock> unknowns = [sensor.Pose];
        models = [.. links.OrderBy(link => couplings.RoughDistance(link.Source, link.Sensor)).Take(MostLinks)
            .Select(link => couplings.Model(link.Source, link.Sensor, unknowns))];
        solver.Clear();
        Array.ForEach(models, model => solver.Add(model, RoughFit.Loss));
        return solver.Cost();
    }

    /// <summary>Moves the sensor to its best pose; of equal ones, to that nearest a given place.</summary>
    public (double Cost, bool Ambiguous) Place(Node sensor, Vec3? near)
    {
        List<Minimum> minima =
            MultiStart.Search(solver, [sensor.Pose], () => Guess(sensor), () => sensor.Position, (Guesses, Refined));
        if (near is { } expected)
        {
            minima.Ties(TieMargin).MinBy(minimum => minimum.Position.DistanceTo(expected)).Values.Restore();
            return (minima[0].Cost, false);
        }

        double apart = 0.1 * sensor.Position.DistanceTo(Other(models[0], sensor).Position);
        return (minima[0].Cost, minima.Ties(TieMargin).Any(minimum => minimum.Position.DistanceTo(sensor.Position) > apart));
    }

    private static Node Other(LinkModel link, Node node) => link.Source == node ? link.Sensor : link.Source;

    // A place about as far from a close neighbour as their link's strength implies.
    private void Guess(Node sensor)
    {
        const int Neighbours = 3;
        const double FarthestMm = 1e5;
        LinkModel link = models[random.Index(Math.Min(Neighbours, models.Length))];
        double distance = Math.Min(FarthestMm, couplings.RoughDistance(link.Source, link.Sensor)) * Math.Exp(random.Gaussian(0.2));
        Vec3 position = Other(link, sensor).Position + distance * random.Direction();
        sensor.Pose.Value = new Pose(position, RotationAt(position, sensor));
    }

    // At a given place each reading is linear in one of the sensor's axes: by reciprocity, in a coil's axis too.
    private Rotation RotationAt(Vec3 position, Node sensor)
    {
        Span<Mat3> normal = stackalloc Mat3[3];
        Span<Vec3> right = stackalloc Vec3[3];
        foreach (LinkModel link in models)
        {
            Node other = Other(link, sensor);
            foreach (Reading reading in link.Readings)
            {
                (int own, int theirs) = other == link.Source ? (reading.Axis, reading.Coil) : (reading.Coil, reading.Axis);
                Vec3 field = reading.Weight * link.Source.Coil!.FieldAt(
                    position - other.Position,
                    other.Pose.Value.Rotation * Vec3.Unit(theirs));
                normal[own] += Mat3.Outer(field, field);
                right[own] += reading.Weight * reading.Field * field;
            }
        }

        Mat3 axes = default;
        for (int axis = 0; axis < 3; axis++)
        {
            Vec3 direction = (normal[axis] + 1e-3 * normal[axis].Trace * Mat3.Identity).Inverse() * right[axis];
            axes += Mat3.Outer(direction.IsFinite ? direction : default, Vec3.Unit(axis));
        }

        // Left-handed axes mean that one is reversed, and the others can still be matched.
        Vec3 odd = axes.Determinant < 0 ? Vec3.Unit(random.Index(3)) : default;
        return RigidFit.BestRotation(axes - 2 * Mat3.Outer(axes * odd, odd));
    }
}

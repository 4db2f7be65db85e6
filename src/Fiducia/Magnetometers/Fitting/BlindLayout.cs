using Fiducia.Geometry;
using Fiducia.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fiducia.Magnetometers;

/// <summary>
/// Rough poses of a floating array from its couplings alone. The strength of each link gives a distance, classical
/// scaling turns the distances into positions, and a power iteration then finds the axes.
/// </summary>
internal static class BlindLayout
{
    private const int Sweeps = 25, MostLinks = 60;

    /// <summary>
    /// Places the sensors that are connected to the anchor. The first attempt starts from a helmet, later ones at random.
    /// </summary>
    public static void Place(Couplings couplings, Topology topology, int attempt)
    {
        Matrix distances = ShortestPaths(couplings, topology);
        int anchor = topology.Anchor.Index;
        Node[] sensors = [.. topology.Sensors.Where(sensor => double.IsFinite(distances[anchor, sensor.Index]))];
        Vec3[] positions = Embed(sensors.Length, (i, j) => distances[sensors[i].Index, sensors[j].Index]);
        var random = new SeededRandom(attempt);
        var axes = new Mat3[couplings.Network.Sensors.Length];
        for (int i = 0; i < sensors.Length; i++)
        {
            // The jitter parts sensors that the scaling put at one place.
            sensors[i].Pose.Value = new Pose(positions[i] + random.GaussianVector(0.1), default);
            axes[sensors[i].Index] = attempt == 0
                ? Mat3.Outer(sensors[i].Position.Normalized(), Vec3.Unit(topology.AxesOf(sensors[i])[^1]))
                : random.AnyRotation().ToMatrix();
        }

        Orient(couplings, topology, sensors, axes);
    }

    // A link that is weak by the chance of its directions, or lost in noise, seems too long; a path through others corrects it.
    private static Matrix ShortestPaths(Couplings couplings, Topology topology)
    {
        int n = couplings.Network.Sensors.Length;
        var distances = new Matrix([.. Enumerable.Range(0, n * n).Select(i => i / n == i % n ? 0 : double.PositiveInfinity)], n, n);
        foreach ((Node source, Node sensor) in topology.Links)
        {
            (int i, int j) = (source.Index, sensor.Index);
            distances[i, j] = distances[j, i] = Math.Min(distances[i, j], couplings.RoughDistance(source, sensor));
        }

        for (int via = 0; via < n; via++)
        {
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                {
                    distances[i, j] = Math.Min(distances[i, j], distances[i, via] + distances[via, j]);
                }
            }
        }

        return distances;
    }

    // The leading eigenvectors of the doubly centred squared distances.
    private static Vec3[] Embed(int count, Func<int, int, double> distance)
    {
        var squared = CreateMatrix.Dense(count, count, (int i, int j) => distance(i, j) * distance(i, j));
        var means = squared.RowSums() / count;
        double mean = means.Average();
        var eigen = squared.MapIndexed((i, j, value) => (means[i] + means[j] - mean - value) / 2).Evd(Symmetricity.Symmetric);
        return [.. Enumerable.Range(0, count)
            .Select(i => new Vec3(Coordinate(i, count - 1), Coordinate(i, count - 2), Coordinate(i, count - 3)))];

        double Coordinate(int i, int k) => k < 0 ? 0 : eigen.EigenVectors[i, k] * Math.Sqrt(Math.Max(0, eigen.EigenValues[k].Real));
    }

    // A link reads C = Uⱼᵀ T Uᵢ, where T = 3r̂r̂ᵀ − I and U has a node's axes as columns, so Σ T Uᵢ Cᵀ points along Uⱼ.
    // The first sweeps leave U free, which has no false minima; the later ones hold it to a rotation.
    private static void Orient(Couplings couplings, Topology topology, Node[] sensors, Mat3[] axes)
    {
        var neighbours = Array.ConvertAll(sensors, sensor => Neighbours(couplings, topology, sensor));
        for (int sweep = 0; sweep < 2 * Sweeps; sweep++)
        {
            if (sweep == Sweeps && axes.Sum(u => u.Determinant) < 0)
            {
                axes = Array.ConvertAll(axes, u => -1 * u);
            }

            for (int i = 0; i < sensors.Length; i++)
            {
                Mat3 sum = neighbours[i]
                    .Aggregate(default(Mat3), (total, link) => total + link.Tensor * axes[link.Other] * link.Readings);
                double size = Math.Sqrt((sum * sum.Transposed()).Trace);
                if (size > 0)
                {
                    sensors[i].Pose.Value = sensors[i].Pose.Value with { Rotation = RigidFit.BestRotation(sum) };
                    axes[sensors[i].Index] = sweep < Sweeps ? 1 / size * sum : sensors[i].Pose.Value.Rotation.ToMatrix();
                }
            }
        }
    }

    // The readings have a row for each of the other's axes and a column for each of the sensor's.
    private static (int Other, Mat3 Tensor, Mat3 Readings)[] Neighbours(Couplings couplings, Topology topology, Node sensor) =>
    [
        .. topology.LinksOf(sensor).OrderBy(link => couplings.RoughDistance(link.Source, link.Sensor)).Take(MostLinks).Select(link =>
        {
            Mat3 readings = couplings.Model(link.Source, link.Sensor, new HashSet<Estimation.StateBlock>()).Readings.Aggregate(
                default(Mat3), (sum, one) => sum + one.Weight * one.Field * Mat3.Outer(Vec3.Unit(one.Coil), Vec3.Unit(one.Axis)));
            Vec3 direction = (link.Sensor.Position - link.Source.Position).Normalized();
            Mat3 tensor = Math.Sign(link.Source.Coil!.FarField) * (3 * Mat3.Outer(direction, direction) - Mat3.Identity);
            return link.Sensor == sensor ? (link.Source.Index, tensor, readings) : (link.Sensor.Index, tensor, readings.Transposed());
        }),
    ];
}

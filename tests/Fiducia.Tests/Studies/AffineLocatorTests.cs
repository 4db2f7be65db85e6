using Fiducia.Catheters;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Studies;

public class AffineLocatorTests
{
    // The last drive closes a loop with the first two.
    private static readonly Vec3[] Gradients = [new(0.1, 0.01, 0), new(0, 0.12, 0.02), new(0.01, 0, 0.09), new(-0.1, -0.13, -0.02)];
    private static readonly Pose ReferenceToGenerator = new(new(5, 100, 300), Rotation.FromRotationVector(new(0.3, -0.2, 1)));
    private static readonly Vec3 Still = new(4, -6, 3);

    private static readonly StudySetup Setup = new()
    {
        Drives = [new("a", "b"), new("b", "c"), new("d", "a"), new("c", "a")],
        Reference = new("ref", new Vec3(0, -100, 0)),
        Catheters = [CatheterShapes.Straight("map", 1, [1], offset: 5) with { Sensors = [new("s")] },
            CatheterShapes.Straight("still", 1, [1])],
    };

    private readonly AffineLocator locator = new(Setup);
    private readonly SeededRandom random = new(1);
    private double time;

    [Fact]
    public void A_linear_field_is_recovered_exactly_even_without_one_drive()
    {
        Assert.Equal(ElectrodeStatus.Learning, Step().Status);
        Repeat(200, () => Step());

        Near.Equal(Still, Step().Position.Value, 1e-5);
        Near.Equal(Still, Step(missing: 1).Position.Value, 1e-5);
        Assert.Equal(ElectrodeStatus.Lost, Step(missing: 2).Status);
    }

    [Fact]
    public void A_catheter_that_never_moves_teaches_nothing() =>
        Assert.All(Repeat(300, () => Step(noise: 0.01, reach: 0.2)), estimate => Assert.Null(estimate.Position));

    [Fact]
    public void The_covariance_covers_the_noise()
    {
        Repeat(500, () => Step(noise: 0.05));

        double inside = Repeat(2000, () => Step(noise: 0.05))
            .Average(estimate => estimate.Covariance.MahalanobisSquared(estimate.Position.Value - Still) <= ChiSquare.Ellipsoid95 ? 1 : 0);

        Assert.InRange(inside, 0.94, 0.998);
    }

    [Fact]
    public void A_study_without_a_sensor_is_refused() =>
        Assert.Throws<FiduciaException>(() => new AffineLocator(Setup with { Catheters = [Setup.Catheters[1]] }));

    private static ElectrodeEstimate[] Repeat(int count, Func<ElectrodeEstimate> step) =>
        [.. Enumerable.Range(0, count).Select(_ => step())];

    /// <summary>Moves the mapping catheter at random, and returns the still electrode's estimate.</summary>
    private ElectrodeEstimate Step(double noise = 0, double reach = 15, int missing = 0)
    {
        var sensorToPatient = new Pose(random.GaussianVector(reach), reach > 1 ? random.AnyRotation() : Rotation.Identity);
        double[] ohms = [.. new[] { sensorToPatient * (5 * Vec3.UnitZ),
            Still }.SelectMany(p => Gradients.Select(g => 40 + g.Dot(p) + random.Gaussian(noise)))];
        ohms.AsSpan(Gradients.Length, missing).Fill(double.NaN);
        time += 0.01;
        locator.AddSensorReading(
            time, "s", ReferenceToGenerator * new Pose(Setup.Reference.OriginOffset, Rotation.Identity) * sensorToPatient);
        locator.AddSensorReading(time, "ref", ReferenceToGenerator);
        return locator.Step(time, ohms)[1];
    }
}

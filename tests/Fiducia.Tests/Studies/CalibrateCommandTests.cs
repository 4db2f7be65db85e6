using System.Globalization;
using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Studies;

public sealed class CalibrateCommandTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly SeededRandom random = new(3);

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_bent_field_is_fitted_and_its_readings_are_located_in_order_with_honest_covariances()
    {
        Vec3[] places = [.. Enumerable.Range(0, 300).Select(_ => Place())];
        Write("pairs.csv", "site,x_mm,y_mm,z_mm,u,v,w", Enumerable.Range(0, 150).Select(i => (double[])[i, .. Row(Place())]));
        Write("readings.csv", "W,v,u", places.Select(place => Bent(place).Reverse()).Append([1, double.NaN, 2]).Append([900, 0, 0]));
        var run = CommandRun.Of(
            "catheter", "calibrate", temp["pairs.csv"], "--locate", temp["readings.csv"], "-o", temp["out"]).Succeeds();

        var rows = temp.Rows("out/positions.csv").ToArray();
        Assert.Equal(["lost", "lost"], rows[300..].Select(row => row["status"]));
        Assert.Contains("2 reading(s) are lost", run.Error);
        var (rms, inside) = Score(rows[..300], places);
        Assert.InRange(rms, 0, 0.3);
        Assert.InRange(inside, 0.88, 0.995);
        Assert.Equal(rms, temp.Json("out/summary.json").GetProperty("held_out").GetProperty("rms_mm").GetDouble(), 0.1);
    }

    [Fact]
    public void A_study_without_a_sensor_starts_from_a_bench_calibration_of_six_drives()
    {
        var study = PhantomPresets.Basic with { Breathing = 0, CellSizeMm = 10, Duration = 240, ImpedanceRate = 1 };
        string channels = string.Join(',', study.Setup.Drives.Select(drive => $"{drive}_ohm"));
        Write("pairs.csv", $"x_mm,y_mm,z_mm,{channels}", new CatheterPhantom(study).Samples()
            .SelectMany(sample => new[] { 4, 13 }.Select(
                e => (double[])[.. sample.Truth[e].Value.ToArray(), .. sample.Ohms.AsSpan(6 * e, 6)]).ToArray()));
        CommandRun.Of("catheter", "calibrate", temp["pairs.csv"], "--no-report", "-o", temp["out"]).Succeeds();

        var alone = study with
        {
            Seed = 2,
            BodySeed = 1,
            Duration = 10,
            ImpedanceRate = 100,
            Setup = study.Setup with { Catheters = [study.Setup.Catheters[1]] }
        };
        var options = new LocatorOptions { Field = Fiducia.Formats.Studies.FieldFile.Read(temp["out/field.json"]) };
        new Catheters.Trial(alone, options).Between(1).AssertGood(1.2);
    }

    [Theory]
    [InlineData("few", "Too few pairs")]
    [InlineData("repeated", "Too few pairs")]
    [InlineData("flat", "The places are flat")]
    [InlineData("blind", "do not tell all three directions apart")]
    [InlineData("shuffled", "do not follow the places")]
    public void Pairs_that_cannot_give_a_field_are_refused(string fault, string message)
    {
        Write("pairs.csv", "x_mm,y_mm,z_mm,u,v,w", Enumerable.Range(0, fault == "few" ? 9 : 80).Select(i => fault switch
        {
            "repeated" => Row(20 * Vec3.Unit(i % 3) * (i % 2)),
            "flat" => Row(Rotation.FromRotationVector(new Vec3(1, 1, 0)) * (Place() with { Z = random.Gaussian(0.1) })),
            "blind" when Row(Place()) is var row => [.. row[..5], row[4]],
            "shuffled" => [.. Place().ToArray(), .. Bent(Place())],
            _ => Row(Place()),
        }));
        CommandRun.Of("catheter", "calibrate", temp["pairs.csv"], "-o", temp["out"]).Fails(1, message);
        Assert.False(File.Exists(temp["out/field.json"]));
    }

    [Fact]
    public void A_patients_real_pairs_are_held_out_in_runs_of_eight_within_half_a_millimetre()
    {
        CommandRun.Of("catheter", "calibrate", Repository.Data("mapping", "navx-pairs.csv"), "--no-report", "-o", temp["out"]).Succeeds();
        var heldOut = temp.Json("out/summary.json").GetProperty("held_out");
        Assert.Equal(1, heldOut.GetProperty("located").GetDouble());
        Assert.InRange(heldOut.GetProperty("rms_mm").GetDouble(), 0, 0.5);
        Assert.InRange(heldOut.GetProperty("inside_95").GetDouble(), 0.85, 1);
    }

    private static (double Rms, double Inside) Score(IEnumerable<Dictionary<string, string>> rows, Vec3[] places)
    {
        var misses = rows.Zip(places, (row, place) =>
        {
            Vec3 Of(params string[] names) => Vec3.From([.. names.Select(name => double.Parse(row[name], CultureInfo.InvariantCulture))]);
            var covariance =
                new Mat3(Of("cov_xx", "cov_xy", "cov_xz"), Of("cov_xy", "cov_yy", "cov_yz"), Of("cov_xz", "cov_yz", "cov_zz"));
            Vec3 miss = Of("x_mm", "y_mm", "z_mm") - place;
            return (miss.Length, Inside: covariance.MahalanobisSquared(miss) < 7.815 ? 1.0 : 0);
        }).ToArray();
        return (Statistics.Rms(misses.Select(miss => miss.Length)), misses.Average(miss => miss.Inside));
    }

    private Vec3 Place() => new(random.Uniform(-30, 30), random.Uniform(-30, 30), random.Uniform(70, 130));

    private double[] Row(Vec3 place) => [.. place.ToArray(), .. Bent(place)];

    // Up to 3 mm from linear, with 0.05 mm of noise.
    private double[] Bent(Vec3 p) =>
        (0.06 * (p + 3 * new Vec3(Math.Sin(p.Y / 15), Math.Cos((p.X + p.Z) / 20), Math.Tanh(p.X / 12))
            + random.GaussianVector(0.05))).ToArray();

    private void Write(string name, string header, IEnumerable<IEnumerable<double>> rows) => File.WriteAllLines(
        temp[name], [header,
            .. rows.Select(row => string.Join(',', row.Select(value => value.ToString("R", CultureInfo.InvariantCulture))))]);
}

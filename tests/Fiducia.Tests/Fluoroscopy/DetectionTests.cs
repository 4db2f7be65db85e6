using Fiducia.Fluoroscopy;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Fluoroscopy;

namespace Fiducia.Tests.Fluoroscopy;

public class DetectionTests
{
    private static readonly XrayCatheter Catheter = new(2.5, [new(0, 4), new(6, 1.3), new(12.3, 1.3)]);

    [Fact]
    public void The_vector_correlation_equals_the_definition_for_any_size_and_mask()
    {
        var random = new SeededRandom(1);
        var (correlation, scores) = (new MaskedCorrelation(), new Raster());
        for (int trial = 0; trial < 12; trial++)
        {
            Raster image = Fill(20 + random.Index(70), 16, () => 100 + (float)random.Gaussian(20));
            Raster template = Fill(4 + random.Index(8), 3 + random.Index(6), () =>
                random.Uniform() < 0.25 ? float.NaN : (float)random.Gaussian());
            var region = new Window(random.Index(5), 2, image.Columns - random.Index(3), 16);
            correlation.Load(image, region);
            correlation.Score(new MaskedTemplate(template), scores);

            Assert.Equal((region.Columns - template.Columns + 1, region.Rows - template.Rows + 1), (scores.Columns, scores.Rows));
            (int Column, int Row)[] mask = [.. Places(template).Where(at => !float.IsNaN(template[at.Column, at.Row]))];
            foreach (var (column, row) in Places(scores))
            {
                double expected = MathNet.Numerics.Statistics.Correlation.Pearson(
                    mask.Select(at => (double)template[at.Column, at.Row]),
                    mask.Select(at => (double)image[region.Left + column + at.Column, region.Top + row + at.Row]));
                Assert.Equal(expected, scores[column, row], 1e-4);
            }
        }
    }

    [Fact]
    public void A_flat_patch_scores_zero()
    {
        var (correlation, scores, next) = (new MaskedCorrelation(), new Raster(), 0);
        correlation.Load(Fill(40, 8, () => next++ % 40 < 20 ? 3.3f : 250), new Window(0, 0, 40, 8));
        correlation.Score(new MaskedTemplate(Fill(5, 5, () => next++ % 3)), scores);
        Assert.Equal((0f, 0f), (scores[3, 1], scores[30, 2]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.3)]
    [InlineData(0.8)]
    [InlineData(1)]
    public void A_shadow_holds_the_same_attenuation_from_every_side(double foreshortening)
    {
        const double Step = 0.025;
        double total = 0;
        for (double x = -5 + Step / 3; x < 28; x += Step)
        {
            for (double y = -1.25 + Step / 2; y < 1.25; y += Step)
            {
                total += CatheterShadow.Depth(Catheter, foreshortening, x, y) * Step * Step;
            }
        }

        // The round end lacks a third of a cylinder one radius long; 19 mm of the 25.6 are shaft.
        double section = Math.PI * 1.25 * 1.25, expected = section * (0.5 * (6.6 - 1.25 / 3) + 0.07 * 19);
        Assert.Equal(expected, total, 0.01 * expected);
    }

    [Theory]
    [InlineData(0.4, 256)]
    [InlineData(0.15, 640)]
    [InlineData(0.7, 160)]
    public void The_tip_is_found_in_any_direction_to_a_fraction_of_a_millimetre(double pixel, int size)
    {
        CArm arm = GeometryTests.Arm(0) with { ColumnSpacing = pixel, RowSpacing = pixel, Centre = new Pixel(size / 2, size / 2) };
        var random = new SeededRandom(3);
        var renderer = new XrayRenderer(arm, size, random);
        var detector = new CatheterDetector(Catheter, new CatheterFitter(Catheter));
        XrayView view = arm.ToView();
        for (int k = 0; k < 5; k++)
        {
            var heading = new Vec3(Math.Cos(1.3 * k), 0.4 * k - 0.8, Math.Sin(1.3 * k));
            var path = new CatheterPath(
                1, random.GaussianVector(4), heading, heading + random.GaussianVector(0.5), isSteered: false);
            Pixel scale = view.MagnificationAt(default);
            detector.Load(renderer.Render(0, [(Catheter, path)], 0, 1500 * pixel * pixel, random), scale);
            Sighting best = detector.Find(null, null).MaxBy(sighting => sighting.Evidence);

            Assert.Equal(3, best.Landmarks.Length);
            Assert.InRange(best.Evidence, 2, Sighting.Certain);
            Assert.InRange(best.Tip.DistanceTo(view.Project(path.Tip(0))) / scale.Column, 0, 0.25);
            Assert.InRange(
                best.Landmarks[1].Position.DistanceTo(view.Project(path.Tip(0) - 6.65 * path.Axis(0))) / scale.Column, 0, 0.25);
        }
    }

    [Fact]
    public void Loose_detections_are_joined_by_their_spacing()
    {
        static XrayDetection At(double column, double row, bool isTip = false) =>
            new() { Position = new(column, row), IsTip = isTip };
        XrayDetection[] found = [At(139, 101), At(100, 115), At(100, 100, isTip: true), At(120, 100), At(400, 100)];
        Sighting best = DetectionAssembly.Assemble(Catheter, found, new Pixel(4, 4))[0];
        Assert.Equal([new Pixel(100, 100), new(120, 100), new(139, 101)], best.Landmarks.Select(landmark => landmark.Position));
    }

    private static IEnumerable<(int Column, int Row)> Places(Raster raster) =>
        Enumerable.Range(0, raster.Columns * raster.Rows).Select(i => (i % raster.Columns, i / raster.Columns));

    private static Raster Fill(int columns, int rows, Func<float> next)
    {
        var raster = new Raster(columns, rows);
        foreach (ref float value in raster.Values)
        {
            value = next();
        }

        return raster;
    }
}

using Fiducia.Fluoroscopy;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Fluoroscopy;

public class GeometryTests
{
    internal static CArm Arm(double primaryDegrees, double secondaryDegrees = 0) => new()
    {
        PrimaryAngle = double.DegreesToRadians(primaryDegrees),
        SecondaryAngle = double.DegreesToRadians(secondaryDegrees),
        SourceToDetector = 1000,
        SourceToIsocentre = 800,
        ColumnSpacing = 0.5,
        RowSpacing = 0.25,
        Centre = new Pixel(100, 200),
    };

    [Theory]
    [InlineData(0, 0, 0, 800, 0)] // The detector faces the chest, so the source is behind.
    [InlineData(90, 0, -800, 0, 0)] // LAO: the detector is at the left, so the source is at the right.
    [InlineData(0, 90, 0, 0, -800)] // Cranial: the detector is at the head.
    public void The_source_is_where_the_standard_puts_it(double primary, double secondary, double x, double y, double z) =>
        Near.Equal(new Vec3(x, y, z), Arm(primary, secondary).ToView().Source, 1e-6);

    [Fact]
    public void A_frontal_view_has_the_head_up_and_the_left_on_the_right()
    {
        XrayView view = Arm(0).ToView();
        Assert.Equal(0, view.Project(new Vec3(8, 0, 4)).DistanceTo(new Pixel(120, 180)), 1e-9);
        Assert.Equal(0, view.MagnificationAt(new Vec3(0, 300, 0)).DistanceTo(new Pixel(4, 8)), 1e-9);
    }

    [Fact]
    public void Triangulation_undoes_projection_at_any_scale_of_the_matrix()
    {
        var random = new SeededRandom(1);
        for (int i = 0; i < 50; i++)
        {
            double scale = random.Gaussian(100);
            XrayView first = Arm(random.Uniform(-60, -20), random.Uniform(-40, 40)).ToView();
            var second = new XrayView(
                scale * new Mat3(new(2000, 50, 0), new(0, 60, 2000), Vec3.UnitY), scale * new Vec3(1e4, 2e4, 700));
            Vec3 point = random.GaussianVector(40);
            Near.Equal(point, XrayView.Triangulate((first, first.Project(point)), (second, second.Project(point))), 1e-6);
        }
    }

    [Fact]
    public void Opposite_views_and_singular_matrices_are_refused()
    {
        var middle = new Pixel(100, 200);
        Assert.Throws<FiduciaException>(() => XrayView.Triangulate((Arm(10).ToView(), middle), (Arm(-170).ToView(), middle)));
        Assert.Throws<FiduciaException>(() => new XrayView(Mat3.Diagonal(1, 1, 0), Vec3.UnitZ));
    }

    [Fact]
    public void A_pincushion_is_learned_despite_wild_points_and_can_be_undone()
    {
        static Pixel Ideal(Pixel seen) =>
            (1 - 2e-7 * Math.Pow(seen.DistanceTo(new(500, 500)), 2)) * (seen - new Pixel(500, 500)) + new Pixel(500, 500);
        var random = new SeededRandom(2);
        (Pixel Seen, Pixel Ideal)[] grid = [.. Enumerable.Range(0, 900).Select(i => new Pixel(50 + i % 30 * 31, 50 + i / 30 * 31))
            .Select((seen, i) => (seen, Ideal(seen) + new Pixel(i % 41 == 20 ? 31 : random.Gaussian(0.1), random.Gaussian(0.1))))];
        var distortion = new ImageDistortion(grid);

        var probe = new Pixel(130, 810);
        Assert.InRange(distortion.RmsResidual, 0.1, 0.2);
        Assert.InRange(distortion.Undistort(probe).DistanceTo(Ideal(probe)), 0, 0.1);
        Assert.InRange(distortion.Distort(distortion.Undistort(probe)).DistanceTo(probe), 0, 1e-6);
        Assert.Throws<FiduciaException>(() => new ImageDistortion(grid[..60]));
        Assert.Throws<FiduciaException>(() => new ImageDistortion([.. grid.Select(pair => (pair.Seen, -1 * pair.Ideal))]));
    }
}

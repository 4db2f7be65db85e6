using Fiducia.Catheters;
using Fiducia.Geometry;

namespace Fiducia.Tests.Studies;

public class CatheterShapesTests
{
    [Fact]
    public void A_straight_catheter_is_numbered_from_its_tip_and_bends_from_its_origin()
    {
        Catheter catheter = CatheterShapes.Straight("c", 4, [2, 5], offset: 1);

        Assert.Equal([10.0, 8, 3, 1], catheter.Electrodes.Select(electrode => electrode.Position.Z));
        Assert.Equal(["c.4", "c.3", "c.2", "c.1"], Assert.Single(catheter.Arms));
        Assert.Empty(CatheterShapes.Straight("c", 4, [2], bends: false).Arms);
    }

    [Fact]
    public void A_loop_ends_at_its_first_electrode()
    {
        Catheter loop = CatheterShapes.Loop("l", 4, diameter: 20, offset: 7);

        Near.Equal(new Vec3(10, 0, 7), loop.Electrodes[3].Position);
        Near.Equal(new Vec3(0, -10, 7), loop.Electrodes[0].Position);
        Assert.Throws<FiduciaException>(() => CatheterShapes.Loop("l", 20, 10, 0, [5]));
    }

    [Fact]
    public void A_grid_is_centred_on_the_shaft()
    {
        Catheter grid = CatheterShapes.Grid("g", 3, 2, spacing: 4, offset: 10, armSpacing: 2);

        Assert.Equal([new(-2, 0, 10), new Vec3(2, 0, 14)], [grid.Electrodes[0].Position, grid.Electrodes[5].Position]);
        Assert.Equal(["g.3", "g.4"], grid.Arms[1]);
    }

    [Fact]
    public void A_star_is_numbered_from_each_tip_and_bends_from_its_hub()
    {
        Catheter star = CatheterShapes.Star("s", 4, 4, [2, 6], offset: 5, degrees: 90);

        Near.Equal(new Vec3(15, 0, 0), star.Electrodes[0].Position);
        Near.Equal(new Vec3(0, 7, 0), star.Electrodes[6].Position);
        Assert.Equal(["s.8", "s.7", "s.6", "s.5"], star.Arms[1]);
        Assert.Throws<FiduciaException>(() => CatheterShapes.Star("s", 5, 4, [2], offset: 0));
    }

    [Fact]
    public void A_basket_lies_on_its_sphere()
    {
        Catheter basket = CatheterShapes.Basket("b", 4, 3, diameter: 20, offset: 5);

        Assert.All(basket.Electrodes, electrode => Assert.Equal(10, electrode.Position.DistanceTo(15 * Vec3.UnitZ), 1e-9));
        Near.Equal(new Vec3(0, 10, 15), basket.Electrodes[4].Position);
        Assert.True(basket.Electrodes[0].Position.Z < basket.Electrodes[2].Position.Z);
        Assert.Throws<FiduciaException>(() => CatheterShapes.Basket("b", 4, 8, 10, 0, spacing: 3));
    }
}

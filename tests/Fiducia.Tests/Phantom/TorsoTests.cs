using System.Runtime.Intrinsics;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Phantom;

public class TorsoTests
{
    private static readonly Anatomy Body = new(new SeededRandom(1));
    private static readonly TorsoField Coarse = new(Body, 10);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(0.4)]
    public void A_sphere_in_a_uniform_field_has_the_textbook_field_inside(double ratio)
    {
        const double Sigma = 2e-4, Density = 1e-5, Radius = 40;
        var corner = new Vec3(200, 200, 200);
        var grid = new GradedGrid(-corner, corner, 6);
        int last = grid.CountAlong(0) - 3;
        double edge = grid.Coordinate(0, last + 0.5);
        var conductor = new VolumeConductor(grid, p =>
            Math.Max(Math.Abs(p.X), Math.Max(Math.Abs(p.Y), Math.Abs(p.Z))) > edge ? 0 : p.Length < Radius
                ? ratio * Sigma : Sigma);
        double[] current = [.. Enumerable.Range(0, grid.Count).Select(cell => conductor.Conductivity[cell] == 0 ? 0
            : Density * grid.Size(cell).Y * grid.Size(cell)
                .Z * (grid.IndexAlong(0, cell) == 2 ? 1 : grid.IndexAlong(0, cell) == last ? -1 : 0))];

        double[] potential = conductor.Solve(current);

        int centre = grid.Count / 2;
        double field = (potential[centre - 2] - potential[centre + 2]) / (2 * grid.Centre(centre + 2).X);

        // Grading costs (h / 2a)² / 2 = 0.09 %, and the sphere's edge is known to a fraction of a cell, of 7 to its radius.
        Assert.Equal(1, field / (Density / Sigma * 3 / (ratio + 2)), ratio == 1 ? 0.001 : 0.025);
    }

    [Fact]
    public void Swapping_the_driven_and_the_measuring_pair_gives_the_same_impedance()
    {
        GradedGrid grid = Body.CreateGrid(10);
        var conductor = new VolumeConductor(grid, point => Body.Conductivity(point, 0.5));
        double[] Pair(string from, string to) =>
            [.. Body.PatchWeights(from, grid, conductor).Zip(Body.PatchWeights(to, grid, conductor), (a, b) => a - b)];
        double[] first = Pair("neck", "leg"), second = Pair("left", "belly");

        double forward = Dense.Dot(second, conductor.Solve(first)), backward = Dense.Dot(first, conductor.Solve(second));

        Assert.True(Math.Abs(forward) > 1);
        Assert.Equal(forward, backward, 1e-4);
    }

    [Fact]
    public void The_interpolated_field_is_nearly_harmonic_in_the_blood_and_has_a_body_s_slope()
    {
        var random = new SeededRandom(2);
        for (int trial = 0; trial < 20; trial++)
        {
            Vec3 point = 25 * random.Uniform() * random.Direction();
            double Across(Vec3 p) => Coarse.At(p, 0)[0] - Coarse.At(p, 0)[1];
            double laplacian =
                Enumerable.Range(0, 3).Sum(a => Across(point + Vec3.Unit(a)) + Across(point - Vec3.Unit(a)) - 2 * Across(point));
            double slope = (Across(point + Vec3.UnitX) - Across(point - Vec3.UnitX)) / 2;
            Assert.InRange(slope, 0.03, 0.1);
            Assert.InRange(laplacian / slope, -0.004, 0.004);
        }
    }

    [Fact]
    public void A_breath_changes_the_field_s_shape_and_not_only_its_offset()
    {
        Vector256<float> Change(Vec3 point) => Coarse.At(point, 1) - Coarse.At(point, 0);
        Vector256<float> difference = Change(new Vec3(25, 0, 25)) - Change(new Vec3(-25, 0, -25));
        Assert.InRange(Math.Sqrt(Vector256.Dot(difference, difference)), 0.01, 0.5);
    }

    [Fact]
    public void The_vector_lanes_equal_a_plain_sum_over_the_solution()
    {
        GradedGrid grid = Body.CreateGrid(10);
        var conductor = new VolumeConductor(grid, point => Body.Conductivity(point, 1));
        double[] belly = Body.PatchWeights("belly", grid, conductor);
        double[] potential = conductor.Solve([.. Body.PatchWeights("chest", grid, conductor).Zip(belly, (a, b) => a - b)]);
        var point = new Vec3(13, -21, 7);
        static double Spline(double d) =>
            (Math.Pow(Math.Max(0, 2 - Math.Abs(d)), 3) - 4 * Math.Pow(Math.Max(0, 1 - Math.Abs(d)), 3)) / 6;
        double Weight(int cell, int axis) => Spline(grid.Index(axis, point[axis]) - grid.IndexAlong(axis, cell));

        double plain = potential.Select((value, cell) => value * Weight(cell, 0) * Weight(cell, 1) * Weight(cell, 2)).Sum();

        Assert.Equal(plain - Dense.Dot(belly, potential), Coarse.At(point, 1)[2], 1e-4);
    }
}

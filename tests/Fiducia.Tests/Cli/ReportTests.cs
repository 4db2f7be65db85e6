using System.Text.RegularExpressions;
using Fiducia.Cli.Reports;
using Fiducia.Geometry;
using Fiducia.Tests.Live;

namespace Fiducia.Tests.Cli;

public sealed class ReportTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData("2.500 10.000 0.312", 2.5, 10.0, 0.31234)]
    [InlineData("0.00170 0.00000 0.00231", 0.0017, -1e-9, 0.002314)]
    [InlineData("95.55 -123.46", 95.5512, -123.456)]
    [InlineData("100.0 99.5", 100.0, 99.5)]
    [InlineData("3 0 12 ", 3.0, -0.0, 12.0, double.NaN)]
    public void A_columns_numbers_share_their_decimals_and_zero_has_no_sign(string expected, params double[] column) =>
        Assert.Equal(expected, string.Join(' ', TableText.Of([.. column.Select(value => new object[] { value })]).Select(row => row[0])));

    [Fact]
    public void A_vector_shows_no_sign_before_zero()
    {
        var vector = new Vec3(-1e-5, -0.1, 0.995);

        Assert.Equal(("0.000, -0.100, 0.995", "(0, -0.1, 0.995)"), (TableText.Fixed(vector, 3), vector.ToString()));
    }

    [Fact]
    public void A_registration_shows_its_transform()
    {
        string pairs = temp.Write("pairs.csv",
            "x_mm,y_mm,z_mm,ref_x_mm,ref_y_mm,ref_z_mm\n0,0,0,1,2,3\n50,0,0,1,52,3\n0,50,0,-49,2,3\n0,0,50,1,2,53\n");

        CommandRun.Of("tool", "register", pairs, "-o", temp["out"]).Succeeds();

        Assert.Contains(
            "x 0.000000 -1.000000 0.000000 1.000 y 1.000000 0.000000 0.000000 2.000 z 0.000000 0.000000 1.000000 3.000",
            Regex.Replace(temp.Read("out/report.html").Split("<footer>")[0], @"(<[^>]*>\s*)+", " "));
    }

    [Fact]
    public void A_fits_toolbars_cover_no_legend_and_its_columns_have_distinct_names()
    {
        CommandRun.Of("tracker", "fit", Repository.PathOf("examples/tracker/no-metal.csv"), "--order", "1", "-o", temp["out"]).Succeeds();
        using var browser = new Browser(new Uri(temp["out/report.html"]).AbsoluteUri);
        RunningServer.Until(() => browser.Evaluate("document.querySelectorAll('.half .legend').length") == "2");

        Assert.Equal("0", browser.Evaluate("""
            [...document.querySelectorAll('.half')].filter(card => [...card.querySelectorAll('.modebar-btn')].some(button => {
                const a = button.getBoundingClientRect(), b = card.querySelector('.legend').getBoundingClientRect();
                return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
            })).length
            """));
        Assert.Equal("True", browser.Evaluate("""
            (names => new Set(names).size === names.length)([...document.querySelector('thead tr').cells].map(cell => cell.textContent))
            """));
    }
}

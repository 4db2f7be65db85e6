using System.Globalization;
using System.Text;
using Fiducia.Catheters;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Formats;

public class TableWriterTests
{
    [Fact]
    public void Unknown_values_are_empty_and_formulas_stay_text()
    {
        using var temp = new TempFolder();
        using (var table = TableWriter.Create(temp["t.csv"], "a b c d e f g h".Split(' ')))
        {
            table.Number(double.NaN).Number(null).Number(-1e-9).Number(-2.50).Significant(1.25e-20)
                .Text("=1+1").Text("say \"a,b\"").Word(StudyEventKind.PatchOff).EndRow();
        }

        Assert.Equal("a,b,c,d,e,f,g,h\n,,0,-2.5,1.25E-20,'=1+1,\"say \"\"a,b\"\"\",patch-off\n", temp.Read("t.csv"));
        Assert.Equal(["=1+1", "say \"a,b\""], "fg".Select(column => temp.Rows("t.csv")[0][$"{column}"]));
    }

    [Fact]
    public void The_fast_paths_agree_with_the_runtime()
    {
        var random = new SeededRandom(1);
        byte[] room = new byte[NumberText.MaxLength];
        for (int i = 0; i < 20_000; i++)
        {
            double value = random.Gaussian() * Math.Pow(10, random.Index(40) - 20);
            int decimals = random.Index(18);
            string text = Encoding.ASCII.GetString(room, 0, NumberText.Format(value, decimals, room));
            double plain = double.Parse(text, CultureInfo.InvariantCulture);

            Assert.True(NumberText.TryParse(text, out double fast), text);
            Assert.Equal(plain, fast);
            Assert.Equal(value, plain, 0.5 * Math.Pow(10, -decimals) + 4e-16 * Math.Abs(value));
        }
    }

    [Theory]
    [InlineData("1,5")]
    [InlineData("1,234")]
    [InlineData("1.234,5")]
    [InlineData("1.2.3")]
    [InlineData("1.234.567")]
    [InlineData("1 2")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("Infinity")]
    [InlineData("NaN")]
    public void Doubtful_numbers_are_refused(string text) => Assert.False(NumberText.TryParse(text, out _));

    [Fact]
    public void Thin_covariances_keep_their_smallest_variance()
    {
        var random = new SeededRandom(2);
        var cases = Enumerable.Range(0, 500).Select(_ =>
            (Axes: random.AnyRotation().ToMatrix(), Size: Math.Pow(10, random.Uniform(-8, 6)),
                Thin: Math.Pow(10, random.Uniform(-11, 0)))).ToList();
        using var temp = new TempFolder();
        using (var writer = TableWriter.Create(temp["c.csv.gz"], ColumnNames.Covariance))
        {
            cases.ForEach(c => writer.Covariance(c.Size * c.Axes.Propagate(Mat3.Diagonal(1, Math.Sqrt(c.Thin), c.Thin))).EndRow());
        }

        using var table = TableReader.Open(temp["c.csv.gz"]);
        foreach ((Mat3 axes, double size, double thin) in cases)
        {
            Assert.True(table.Read());
            double[] c = [.. table.RequireAll(ColumnNames.Covariance).Select(table.Number)];
            var read = new Mat3(new(c[0], c[1], c[2]), new(c[1], c[3], c[4]), new(c[2], c[4], c[5]));
            Assert.Equal(1, axes.Column(2).Dot(read * axes.Column(2)) / (size * thin), 0.002);
        }
    }

    [Fact]
    public void Rows_allocate_nothing()
    {
        using var table = new TableWriter(Stream.Null, ["t", "name", .. ColumnNames.Position, .. ColumnNames.Covariance, "status"]);
        void Row(int i) => table.Number(0.01 * i).Text("abl.1").Vector(new Vec3(i, 1, 2)).Covariance(Mat3.Identity)
            .Word(ElectrodeStatus.Ok).EndRow();
        Row(0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int i = 1; i < 50_000; i++)
        {
            Row(i);
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
    }
}

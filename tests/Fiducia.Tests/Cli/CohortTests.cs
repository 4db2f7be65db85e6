using Fiducia.Cli.Cohorts;

namespace Fiducia.Tests.Cli;

public sealed class CohortTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly string[] inputs;

    public CohortTests() =>
        inputs = [temp.Write("a/t.csv", "x_mm\n1\n"), temp.Write("b/t.csv", "x_mm\n1\noops\n"), temp.Write("c/t.csv", "x_mm\n3\n")];

    public void Dispose() => temp.Dispose();

    [Fact]
    public void It_carries_on_past_a_failure_and_writes_one_table()
    {
        new SumCommand().Run(temp["*/t.csv"], "-o", temp["out"]).Fails(1, "'oops'");

        var rows = temp.Rows("out/summary.csv");
        Assert.Equal(["a done 1 -1", "b failed  ", "c done 3 -3"],
            rows.Select(row => $"{row["folder"]} {row["outcome"]} {row["sum_mm"]} {row["both.2"]}"));
        Assert.Contains("line 3", rows[1]["message"]);
        Assert.Equal("x_mm\n3\n", temp.Read("out/c/sums.csv"));
    }

    [Fact]
    public void It_resumes_with_what_failed_or_changed()
    {
        Started();
        Assert.Equal(["b/t.csv"], Started("--jobs", "1"));

        temp.Write("b/t.csv", "x_mm\n2\n");
        temp.Write("c/t.csv", "x_mm\n30\n");
        Assert.Equal(["b/t.csv", "c/t.csv"], Started());
        Assert.Empty(Started());
        Assert.Equal(3, Started("--redo").Length);
        Assert.Equal(3, Started("--scale", "2").Length);
    }

    [Fact]
    public void Shards_together_equal_one_run()
    {
        new SumCommand().Run([.. inputs, "-o", temp["whole"]]);

        Assert.Equal(["b/t.csv"], Started("--shard", "2/2"));
        Assert.Equal(["pending", "failed", "pending"], temp.Rows("out/summary.csv").Select(row => row["outcome"]));
        Assert.Equal(["a/t.csv", "c/t.csv"], Started("--shard", "1/2"));
        Assert.Empty(Started("--shard", "5/5"));
        Assert.Equal(temp.Read("whole/summary.csv"), temp.Read("out/summary.csv"));
    }

    [Theory]
    [InlineData("d/100.hea d/101.hea", "100 101")]
    [InlineData("d/p1/study.json d/p2/study.json", "p1 p2")]
    [InlineData("d/p1/a.csv.gz d/p2/b.csv", "p1_a p2_b")]
    [InlineData("d/a.csv d/a.edf d/A.CSV", "a.csv a.edf A.CSV-2")]
    [InlineData("d/only.csv", "only")]
    public void Folders_are_named_by_what_differs(string paths, string names) =>
        Assert.Equal(names.Split(' '), CohortInputs.FolderNames(paths.Split(' ')));

    private string[] Started(params string[] flags)
    {
        var command = new SumCommand();
        command.Run([.. inputs, "-o", temp["out"], .. flags]);
        return [.. command.Started.Order()];
    }
}

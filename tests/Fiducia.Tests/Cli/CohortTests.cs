using System.CommandLine;
using Fiducia.Cli;
using Fiducia.Cli.Cohorts;
using Fiducia.Cli.Running;
using Fiducia.Jobs;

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

    [Fact]
    public void Shards_without_a_table_share_no_file_and_are_gathered_to_that_of_one_run()
    {
        new SumCommand().Run([.. inputs, "-o", temp["whole"]]);
        Started("--shard", "1/2", "--no-table");
        Assert.Empty(Directory.GetFiles(temp["out"]));

        Assert.Contains("2 done, 0 failed, 1 pending", Gathered(inputs).Fails(1).Output);
        Started("--shard", "2/2", "--no-table");
        Assert.Contains("2 done, 1 failed, 0 pending", Gathered([.. inputs, "--redo"]).Fails(1).Output);
        Assert.Equal(temp.Read("whole/summary.csv"), temp.Read("out/summary.csv"));

        temp.Write("b/t.csv", "x_mm\n2\n");
        Started("--no-table");
        Gathered(inputs).Succeeds();
        Gathered([.. inputs, "--no-table"]).Fails(2, "--no-table");
    }

    [Fact]
    public void One_input_is_gathered_as_a_cohort_too()
    {
        Assert.Contains("1 pending", Gathered(inputs[0]).Fails(1).Output);
        new SumCommand().Run(inputs[0], "-o", temp["out"], "--no-table").Succeeds();
        Assert.Contains("1 done", Gathered(inputs[0]).Succeeds().Output);
    }

    [Fact]
    public void Results_never_stand_beside_the_receipt_of_other_options()
    {
        Started();
        new SumCommand().Run(inputs[0], "--scale", "2", "-o", temp["out/a"]).Succeeds();

        Assert.Equal(["a/t.csv", "b/t.csv"], Started());
        Assert.Equal("1", temp.Rows("out/summary.csv")[0]["sum_mm"]);
    }

    [Fact]
    public void An_input_killed_just_after_its_results_are_in_place_is_tidied_and_not_run_again()
    {
        Command root = FiduciaCommand.Create();
        root.Add(Analysis.Create("sum", "Stops after its commit.", ("TABLE", "A table."), [], run =>
        {
            File.WriteAllText(run.Job.Output.PathFor("sums.csv"), "x_mm\n1\n");
            run.Job.Commit();
            throw new OperationCanceledException();
        }));
        CommandRun.Of(root, TestContext.Current.CancellationToken, ["sum", .. inputs, "-o", temp["out"], "--shard", "1/3"])
            .Fails(130);

        // A kill would also have left the hidden folder, and the checksums in its claim and not in the ledger.
        File.Move(temp[$"out/a/{OutputLedger.FileName}"], temp["out/a/.unfinished-killed.lock"]);
        Directory.CreateDirectory(temp["out/a/.unfinished-killed"]);

        Assert.Empty(Started("--shard", "1/3"));
        Assert.Empty(Directory.GetFileSystemEntries(temp["out/a"], ".unfinished-*"));
        Assert.Contains("sums.csv", temp.Read($"out/a/{OutputLedger.FileName}"));
    }

    [Fact]
    public void A_summary_that_was_cut_short_is_made_again()
    {
        Started();
        temp.Write("out/c/summary.json", "");

        Assert.Equal(["b/t.csv", "c/t.csv"], Started());
        Assert.Equal("3", temp.Rows("out/summary.csv")[2]["sum_mm"]);
    }

    [Theory]
    [InlineData("d/100.hea d/101.hea", "100 101")]
    [InlineData("d/p1/study.json d/p2/study.json", "p1 p2")]
    [InlineData("d/p1/a.csv.gz d/p2/b.csv", "p1_a p2_b")]
    [InlineData("d/a.csv d/a.edf d/A.CSV", "a.csv a.edf A.CSV-2")]
    [InlineData("d/only.csv", "only")]
    public void Folders_are_named_by_what_differs(string paths, string names) =>
        Assert.Equal(names.Split(' '), CohortInputs.FolderNames(paths.Split(' ')));

    private CommandRun Gathered(params string[] arguments)
    {
        var command = new SumCommand();
        CommandRun run = command.Run([.. arguments, "-o", temp["out"], "--gather"]);
        Assert.Empty(command.Started);
        return run;
    }

    private string[] Started(params string[] flags)
    {
        var command = new SumCommand();
        command.Run([.. inputs, "-o", temp["out"], .. flags]);
        return [.. command.Started.Order()];
    }
}

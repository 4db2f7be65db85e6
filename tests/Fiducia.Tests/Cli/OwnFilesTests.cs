using Fiducia.Jobs;

namespace Fiducia.Tests.Cli;

/// <summary>What a run does to the files that it finds in its output folder.</summary>
public sealed class OwnFilesTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly string input;

    public OwnFilesTests() => input = temp.Write("in.csv", "x_mm\n1\n2.5\n");

    private string[] Entries => [.. Directory.GetFileSystemEntries(temp["out"]).Select(Path.GetFileName).Order(StringComparer.Ordinal)];

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData("sums.csv", "sums.kept.csv")]
    [InlineData("report.html", "report.kept.html")]
    [InlineData("summary.json", "summary.kept.json")]
    public void A_file_that_a_user_wrote_or_changed_is_kept_and_named(string name, string kept)
    {
        temp.Write($"out/{name}", "mine");
        Assert.Contains(kept, Run().Error);
        Assert.Contains(kept, temp.Read("out/summary.json"));
        Assert.Equal("", Run("--scale", "2").Error);

        string changed = temp.Read($"out/{name}") + " ";
        DateTime written = File.GetLastWriteTimeUtc(temp[$"out/{name}"]);
        File.SetLastWriteTimeUtc(temp.Write($"out/{name}", changed), written);
        Run();

        Assert.Equal("mine", temp.Read($"out/{kept}"));
        Assert.Equal(changed, temp.Read($"out/{kept.Replace("kept", "kept-2")}"));
        Assert.Equal("x_mm\n1\n3.5\n", temp.Read("out/sums.csv"));
    }

    [Fact]
    public void Only_unchanged_results_are_removed()
    {
        new SumCommand { AtEnd = run => Array.ForEach(["a.json", "b.json"], name => run.Job.Output.Json(name, new { })) }
            .Run(input, "-o", temp["out"]).Succeeds();
        temp.Write("out/b.json", "notes");
        temp.Write("out/report.html", "my lab report");

        Run("--no-report");

        Assert.Equal([OutputLedger.FileName, "b.json", "report.html", "summary.json", "sums.csv"], Entries);
        Assert.Equal("my lab report", temp.Read("out/report.html"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_folder_without_checksums_is_judged_by_its_summary(bool changedSince)
    {
        Run();
        File.Delete(temp[$"out/{OutputLedger.FileName}"]);
        if (changedSince)
        {
            File.SetLastWriteTimeUtc(temp.Write("out/sums.csv", "mine"), DateTime.UtcNow.AddSeconds(5));
        }

        Run("--scale", "2", "--no-report");

        Assert.Equal([OutputLedger.FileName, "summary.json", "sums.csv", .. changedSince ? ["sums.kept.csv"] : Array.Empty<string>()], Entries);
    }

    [Fact]
    public void A_killed_runs_folder_is_cleared_and_a_living_runs_is_not()
    {
        temp.Write("out/.unfinished-killed/sums.csv", "x_mm\n");
        using (var living = new OutputFolder(temp["out"]))
        {
            living.Json("other.json", new { });
            Run();
            living.Commit(Assert.Fail);
        }

        Assert.Equal([OutputLedger.FileName, "other.json", "report.html", "summary.json", "sums.csv"], Entries);
    }

    [Fact]
    public void A_lone_claim_is_cleared_unless_its_run_may_be_starting()
    {
        File.SetLastWriteTimeUtc(temp.Write("out/.unfinished-old.lock", ""), DateTime.UtcNow.AddMinutes(-5));
        temp.Write("out/.unfinished-new.lock", "");

        Run("--no-report");

        Assert.Equal([OutputLedger.FileName, ".unfinished-new.lock", "summary.json", "sums.csv"], Entries);
    }

    [Fact]
    public void What_a_killed_run_had_put_in_place_is_not_taken_for_a_users_file()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "A claim that is held cannot be copied there.");
        using (var killed = new OutputFolder(temp["killed"]))
        {
            File.WriteAllText(killed.PathFor("sums.csv"), "x_mm\n7\n");
            killed.Commit(Assert.Fail);

            // cp heeds no lock.
            RealReaders.Programs.Run("cp", "-R", temp["killed"], temp["out"]);
        }

        temp.Write($"out/{OutputLedger.FileName}", "");

        Assert.Equal("", Run("--no-report").Error);
        Assert.Equal([OutputLedger.FileName, "summary.json", "sums.csv"], Entries);
    }

    [Fact]
    public void A_cohort_keeps_a_users_table_and_replaces_its_own()
    {
        temp.Write("out/summary.csv", "mine");
        string other = temp.Write("other.csv", "x_mm\n4\n");

        Assert.Contains("summary.kept.csv", Run(other).Error);
        Assert.Equal("", Run(other, "--scale", "3").Error);
        Assert.Equal("mine", temp.Read("out/summary.kept.csv"));
    }

    [Fact]
    public void A_mapped_column_that_nothing_reads_is_named()
    {
        Assert.Contains("'Clock' for 'time_s', which is not used", Run("--columns", "time_s=Clock").Error);
        Assert.Equal("", Run("--columns", "x_mm=1").Error);
    }

    private CommandRun Run(params string[] more) => new SumCommand().Run([input, .. more, "-o", temp["out"]]).Succeeds();
}

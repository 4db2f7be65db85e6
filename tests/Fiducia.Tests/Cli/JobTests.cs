using Fiducia.Formats.Json;
using Fiducia.Jobs;

namespace Fiducia.Tests.Cli;

public sealed class JobTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_cohorts_warning_names_its_input_once()
    {
        string[] inputs = [temp.Write("a.csv", "x_mm\n1\n"), temp.Write("b.csv", "x_mm\n2\n")];
        var command = new SumCommand { AtEnd = run => Array.ForEach([$"{run.Job.Input} is odd.", "So is this."], run.Job.Warn) };

        string error = command.Run([.. inputs, "-o", temp["out"]]).Succeeds().Error;

        Assert.Contains($"warning: {inputs[0]} is odd.", error);
        Assert.Contains($"warning: {inputs[0]}: So is this.", error);
    }

    [Fact]
    public void A_hidden_input_stays_out_of_written_warnings()
    {
        var command = new SumCommand
        {
            AtEnd = run =>
            {
                run.Job.HidesInput = true;
                Array.ForEach([$"{run.Job.Input} is odd.", $"So is {temp["Doe/b.csv"]}."], run.Job.Warn);
            },
        };

        command.Run(temp.Write("Doe/Jane.csv", "x_mm\n1\n"), "-o", temp["out"]).Succeeds();

        Assert.Equal(
            ["The input is odd.", "So is b.csv."],
            temp.Json("out/summary.json").GetProperty("warnings").EnumerateArray().Select(warning => warning.GetString()));
    }

    [Fact]
    public void Reading_poses_shows_progress()
    {
        string input = temp.Write("poses.csv", "x_mm,y_mm,z_mm\n" + string.Concat(Enumerable.Repeat("10.5,20.5,30.5\n", 100_000)));
        List<double> shares = [];
        using var job = new JobContext("test", input, temp["out"], TestContext.Current.CancellationToken)
        {
            OnProgress = (_, share) => shares.Add(share),
        };

        Assert.Equal(100_000, new PoseSource(job, new()).Stream(input).Count());

        Assert.InRange(shares[0], 0, 0.5);
        Assert.Equal(1, shares[^1]);
    }

    [Fact]
    public void A_rerun_removes_no_input_and_nothing_outside_its_folder()
    {
        string input = temp.Write("out/input.csv", "x_mm\n1\n"), outside = temp.Write("outside.csv", "");
        string stale = temp.Write("out/stale.csv", ""), mine = temp.Write("out/mine.csv", "");
        JsonFile.Write(temp["out/summary.json"],
            new SummaryFile { Command = "fiducia sum", Files = ["input.csv", "../outside.csv", "stale.csv"], Warnings = [] });

        new SumCommand().Run(input, "-o", temp["out"]).Succeeds();

        Assert.Equal([true, true, true, false], new[] { input, outside, mine, stale }.Select(File.Exists));
    }
}

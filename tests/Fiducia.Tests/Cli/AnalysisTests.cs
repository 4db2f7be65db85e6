using System.Globalization;
using Fiducia.Jobs;

namespace Fiducia.Tests.Cli;

public sealed class AnalysisTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly string input;

    public AnalysisTests() => input = temp.Write("in.csv", "x_mm\n1\n2.5\n");

    private IEnumerable<string> Written =>
        Directory.EnumerateFileSystemEntries(temp["out"]).Select(Path.GetFileName).Except([OutputLedger.FileName]).Order();

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void Results_do_not_follow_the_locale(string locale)
    {
        CultureInfo.CurrentCulture = new CultureInfo(locale);

        CommandRun run = new SumCommand().Run(input, "-o", temp["out"], "--scale", "0.5", "--sign", "AS-GIVEN").Succeeds();

        Assert.StartsWith("Sum 1.75", run.Output);
        Assert.Equal(["report.html", "summary.json", "sums.csv"], Written);
        Assert.Equal(1.75, temp.Json("out/summary.json").GetProperty("sum_mm").GetDouble());
    }

    [Theory]
    [InlineData("--scale 1,5", "'1,5' is not a number")]
    [InlineData("--scale NaN", "'NaN' is not a number")]
    [InlineData("--scale -1", "at least 0")]
    [InlineData("--scale", "--scale")]
    [InlineData("--sacle 2", "Did you mean '--scale'?")]
    [InlineData("--sign up", "'as-given', 'negated'")]
    [InlineData("--shard 0/2", "from 1 to 2")]
    [InlineData("--columns x_mm=", "should read like")]
    public void Wrong_usage_exits_with_2(string flags, string message) =>
        new SumCommand().Run([input, "-o", temp["out"], .. flags.Split(' ')]).Fails(2, message, "fiducia sum --help");

    [Fact]
    public void Help_has_the_example_and_defaults_as_typed()
    {
        string help = new SumCommand().Run("--help").Succeeds().Output;

        Assert.Contains("fiducia sum table.csv", help);
        Assert.Contains("as-given]", help);
    }

    [Fact]
    public void A_missing_input_suggests_its_neighbour_and_leaves_no_folder()
    {
        new SumCommand().Run(temp["inn.csv"], "-o", temp["out"]).Fails(1, "does not exist. Did you mean 'in.csv'?");

        Assert.False(Directory.Exists(temp["out"]));
    }

    [Fact]
    public void A_failure_or_Ctrl_C_leaves_the_earlier_results_whole()
    {
        new SumCommand().Run(input, "-o", temp["out"]).Succeeds();
        using var stop = new CancellationTokenSource();

        new SumCommand().Run(temp.Write("bad.csv", "x_mm\n7\nseven\n"), "-o", temp["out"]).Fails(1, "line 3");
        new SumCommand { AtEnd = _ => stop.Cancel(), Cancellation = stop.Token }.Run(
            input, "-o", temp["out"], "--scale", "2").Fails(130);

        Assert.Equal(["report.html", "summary.json", "sums.csv"], Written);
        Assert.Equal("x_mm\n1\n3.5\n", temp.Read("out/sums.csv"));
    }

    [Fact]
    public void A_bug_shows_no_stack_trace()
    {
        CommandRun run = new SumCommand { AtEnd = _ => throw new InvalidOperationException("Oops.") }.Run(input, "-o", temp["out"]);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("Oops.", Assert.Single(run.Error.Trim().Split('\n')));
    }

    [Fact]
    public void No_report_leaves_no_stale_report()
    {
        new SumCommand().Run(input, "-o", temp["out"]).Succeeds();
        new SumCommand().Run(input, "-o", temp["out"], "--no-report").Succeeds();

        Assert.Equal(["summary.json", "sums.csv"], Written);
    }

    [Fact]
    public void An_input_is_never_replaced_even_through_a_link()
    {
        string precious = temp.Write("data/sums.csv", "x_mm\n1\n1\n");
        new SumCommand().Run(precious, "-o", temp["data"]).Fails(1, "is an input");
        if (!OperatingSystem.IsWindows())
        {
            new SumCommand()
                .Run(precious, "-o", Directory.CreateSymbolicLink(temp["link"], temp["data"]).FullName).Fails(1, "is an input");
        }

        Assert.Equal("x_mm\n1\n1\n", temp.Read("data/sums.csv"));
    }

    [Fact]
    public void Users_text_stays_text_in_the_report()
    {
        const string Name = "</script><img src=x>";
        new SumCommand
        {
            AtEnd = run =>
            {
                run.Job.Warn(Name);
                run.Report.Title = Name;
                run.Report.Figure(Name, Name, Name).Heading(Name).Note(Name).Table(Name, [Name], [[Name]])
                    .Chart(Name, [new { name = Name, y = new[] { 1.0 / 3, double.NaN } }], note: Name);
            },
        }.Run(input, "-o", temp["out"]).Succeeds();

        string page = temp.Read("out/report.html");
        Assert.DoesNotContain("<img src=x", page);
        Assert.Contains("&lt;img src=x&gt;", page);
        Assert.Contains("\"y\":[0.333333,null]", page);
        Assert.Contains("plotly.js v2", page);
    }
}

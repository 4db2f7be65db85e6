using System.Globalization;
using System.Text.RegularExpressions;
using Fiducia.Cli;
using Fiducia.Cli.Running;

namespace Fiducia.Tests.Cli;

/// <summary>What all analysis commands promise alike, tried on a small case of each.</summary>
public sealed partial class EveryAnalysisTests : IDisposable
{
    private const string Markup = "=1+1<script>";

    private readonly TempFolder temp = new();

    public static TheoryData<string> Commands => [.. SmallCase.All.Keys];

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Every_command_with_cohorts_has_a_case() => Assert.Equal(
        FiduciaCommand.Create().Subcommands.SelectMany(subject => subject.Subcommands)
            .Where(command => command.Options.Any(option => option.Name == "--shard")).Select(command => command.FullName()).Order(),
        SmallCase.All.Keys.Select(name => $"fiducia {name}").Order());

    [Theory]
    [MemberData(nameof(Commands))]
    public void A_cohort_survives_a_bad_input_resumes_and_equals_its_German_and_Turkish_shards(string command)
    {
        SmallCase small = SmallCase.All[command];
        string[] inputs = [small.CopyTo(temp["a"]), small.CopyTo(temp["b"]), temp.Write($"c/{small.Input}", "not data\n")];
        CommandRun Run(string culture, string folder, params string[] more)
        {
            CultureInfo.CurrentCulture = CultureInfo.CurrentUICulture = new CultureInfo(culture);
            return CommandRun.Of([.. command.Split(' '), .. inputs, .. small.OptionsIn(temp["a"]), "-o", temp[folder], .. more]);
        }

        CommandRun whole = Run("", "whole").Fails(1, inputs[2]);
        Assert.True(whole.Output.Contains("2 done, 0 already done, 1 failed", StringComparison.Ordinal), whole.Error);
        Assert.Contains("0 done, 2 already done, 1 failed", Run("", "whole").Fails(1).Output);
        Run("de-DE", "shards", "--shard", "1/2").Fails(1, inputs[2]);
        Run("tr-TR", "shards", "--shard", "2/2").Succeeds();

        Assert.Equal(["done", "done", "failed"], temp.Rows("whole/summary.csv").Select(row => row["outcome"]));
        Assert.Equal(Files("whole"), Files("shards"));
        Assert.All(Files("whole"), name => Assert.True(
            File.ReadAllBytes(temp[$"whole/{name}"]).AsSpan().SequenceEqual(File.ReadAllBytes(temp[$"shards/{name}"])), name));
        Assert.DoesNotMatch(CamelCaseKey(), temp.Read("whole/a/summary.json"));
    }

    [Theory]
    [MemberData(nameof(Commands))]
    public void A_name_with_markup_or_a_formula_stays_text(string command)
    {
        // The input's path reaches the page too, where a file may have such a name.
        SmallCase small = SmallCase.All[command];
        string folder = temp[OperatingSystem.IsWindows() ? "in" : Markup];
        CommandRun.Of([.. command.Split(' '), small.CopyTo(folder, Markup), .. small.OptionsIn(folder), "-o", temp["out"]]).Succeeds();

        Assert.All(Files("out").Where(name => Path.GetExtension(name) is ".html"), name =>
            Assert.False(temp.Read($"out/{name}").Contains("1<script>", StringComparison.Ordinal), name));
        Assert.All(Files("out").Where(name => Path.GetExtension(name) is ".csv" or ".tsv"), name =>
            Assert.False(FormulaCell().IsMatch(temp.Read($"out/{name}")), name));
        Assert.True(
            small.Name is null || Files("out").Any(name => Regex.IsMatch(temp.Read($"out/{name}"), $@"script[^ ]{{1,6}}{small.Name}")),
            "The name reached no result.");
    }

    [Theory]
    [InlineData("xray track")]
    [InlineData("xray inspect")]
    public void A_path_that_names_a_patient_reaches_no_X_ray_result(string command)
    {
        CommandRun.Of([.. command.Split(' '), SmallCase.All[command].CopyTo(temp["Doe_Jane"]), "-o", temp["out"]]).Succeeds();

        Assert.All(Files("out"), name => Assert.False(temp.Read($"out/{name}").Contains("Doe_Jane", StringComparison.Ordinal), name));
    }

    [Theory]
    [InlineData("catheter locate")]
    [InlineData("xray track")]
    [InlineData("array locate")]
    [InlineData("array track")]
    public void A_folder_stands_for_the_JSON_file_in_it(string command)
    {
        SmallCase small = SmallCase.All[command];
        small.CopyTo(temp["in"]);

        CommandRun.Of([.. command.Split(' '), temp["in"], .. small.OptionsIn(temp["in"]), "--no-report", "-o", temp["out"]]).Succeeds();
    }

    [Theory]
    [InlineData("#DIV/0!")]
    [InlineData("inf")]
    public void A_spoilt_number_in_a_first_row_of_names_is_named(string cell)
    {
        string input = SmallCase.All["array locate"].CopyTo(temp["in"]);
        temp.Write("in/amplitudes.csv", $"source,coil,sensor,axis,field_pT\nS001,x,S002,x,{cell}\nS001,x,S002,y,1.5\nS001,x,S002,z,2.5\n");

        CommandRun.Of("array", "locate", input, "-o", temp["out"]).Fails(1, "line 2", cell);
    }

    [Fact]
    public void A_rerun_removes_the_field_that_it_does_not_learn_and_nothing_else()
    {
        string study = SmallCase.All["catheter locate"].CopyTo(temp["in"]);
        string[] before = Files("in");
        CommandRun.Of("catheter", "locate", study, "--order", "2", "--no-report", "-o", temp["in"]).Succeeds();
        Assert.Contains("field.json", Files("in"));

        CommandRun.Of("catheter", "locate", study, "--method", "affine", "--no-report", "-o", temp["in"]).Succeeds();
        Assert.Equal(before.Union(["electrodes.csv", "events.csv"]).Order(StringComparer.Ordinal), Files("in"));
    }

    [Theory]
    [InlineData("catheter")]
    [InlineData("tracker")]
    [InlineData("xray")]
    [InlineData("array")]
    [InlineData("heart")]
    public void A_simulator_has_no_report_to_skip(string subject) =>
        CommandRun.Of(subject, "simulate", "--no-report", "-o", temp["out"]).Fails(2, "--no-report");

    [GeneratedRegex("\"[a-z_0-9]+(?<!_p)[A-Z]\\w*\":")]
    private static partial Regex CamelCaseKey();

    [GeneratedRegex("(^|[,\t])\"?=", RegexOptions.Multiline)]
    private static partial Regex FormulaCell();

    private string[] Files(string folder) =>
    [
        .. Directory.EnumerateFiles(temp[folder], "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(temp[folder], path)).Order(StringComparer.Ordinal),
    ];
}

using System.Text.Json;

namespace Fiducia.Tests.Catheters;

public class ReferenceStudyTests
{
    private static readonly Dictionary<string, double> LargestRms = new()
    {
        ["abl"] = 0.30,
        ["basket"] = 0.40,
        ["loop"] = 0.55,
        ["grid"] = 0.90,
        ["deca"] = 0.90,
    };

    [Theory]
    [InlineData("basic")]
    [InlineData("mapping")]
    [InlineData("basket")]
    [InlineData("faults")]
    public void A_reference_study_meets_its_targets(string name)
    {
        using var temp = new TempFolder();
        string study = Repository.Data("catheter", name, "study.json");
        CommandRun.Of("catheter", "locate", study, "--truth", "truth.csv.gz", "--no-report", "-o", temp["out"]).Succeeds();

        var summary = temp.Json("out/summary.json");
        Assert.InRange(summary.GetProperty("located").GetDouble(), 0.99, 1);
        Assert.InRange(summary.GetProperty("inside_95").GetDouble(), 0.90, 0.99);
        Assert.All(summary.GetProperty("catheters").EnumerateObject(), catheter =>
        {
            Assert.InRange(catheter.Value.GetProperty("rms_mm").GetDouble(), 0, LargestRms[catheter.Name]);
            Assert.InRange(catheter.Value.GetProperty("inside_95").GetDouble(), 0.85, 1);
        });

        using var expected = JsonDocument.Parse(File.ReadAllText(Repository.Data("catheter", name, "truth-events.json")));
        Assert.Equal(
            expected.RootElement.EnumerateArray().Select(fault => fault.GetProperty("kind").GetString()),
            temp.Rows("out/events.csv").Select(row => row["kind"]));
    }
}

using System.Globalization;
using Fiducia.Catheters;
using Fiducia.Formats.Studies;
using Fiducia.Tests.Cli;

namespace Fiducia.Tests.Studies;

public sealed class PublicStudyReaderTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_program_gets_the_commands_positions()
    {
        string path = SmallCase.All["catheter locate"].CopyTo(temp["in"]);
        CommandRun.Of("catheter", "locate", path, "--order", "2", "--no-report", "-o", temp["out"]).Succeeds();

        using StudyReader study = StudyReader.Open(path);
        var locator = new CatheterLocator(study.Setup, new LocatorOptions { Order = 2 });
        ElectrodeEstimate last = default;
        while (study.Read())
        {
            last = study.Feed(locator)[^1];
        }

        double written = double.Parse(temp.Rows("out/electrodes.csv")[^1]["x_mm"], CultureInfo.InvariantCulture);
        Assert.Equal(written, last.Position!.Value.X, 1e-3);
    }

    [Fact]
    public void A_study_whose_aids_would_be_ignored_is_refused() => Assert.Contains(
        "does not apply",
        Assert.Throws<FiduciaException>(
            () => StudyReader.Open(Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "live", "study.json"))).Message);
}

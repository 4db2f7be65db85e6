using System.Globalization;
using Fiducia.Catheters;
using Fiducia.Formats.Studies;
using Fiducia.Simulation.Catheters;
using Fiducia.Tests.Cli;
using Fiducia.Tests.Live;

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
    public void A_distortion_model_and_X_ray_sightings_are_applied_as_the_command_does()
    {
        var phantom = new CatheterPhantom(AidedStudy.Options with { Duration = 20, ImpedanceRate = 25, MagneticRate = 25 });
        string path = new AidedStudy(phantom) { Distorted = true, Model = true, Xray = true, Ecg = true }.Write(temp["in"]);
        CommandRun.Of("catheter", "locate", path, "--order", "2", "--no-report", "-o", temp["out"]).Succeeds();

        using StudyReader study = StudyReader.Open(path);
        var locator = new CatheterLocator(study.Setup, new LocatorOptions { Order = 2 });
        ElectrodeEstimate sighted = default;
        while (study.Read())
        {
            sighted = study.Feed(locator)[AidedStudy.SightedElectrode];
        }

        string name = study.Setup.Electrodes.ElementAt(AidedStudy.SightedElectrode).Name;
        Dictionary<string, string> written = temp.Rows("out/electrodes.csv").Last(row => row["electrode"] == name);
        Assert.Equal(double.Parse(written["x_mm"], CultureInfo.InvariantCulture), sighted.Position!.Value.X, 1e-3);
        Assert.Equal(double.Parse(written["cov_xx"], CultureInfo.InvariantCulture), sighted.Covariance.Row0.X, 1e-4);
    }
}

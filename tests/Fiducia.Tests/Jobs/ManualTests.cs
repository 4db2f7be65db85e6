using Fiducia.Jobs;
using Fiducia.Jobs.Distortion;
using Fiducia.Live;

namespace Fiducia.Tests.Jobs;

/// <summary>The programs of docs/csharp.md.</summary>
public sealed class ManualTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_model_is_fitted_and_applied()
    {
        (string pairs, string readings) =
            (Repository.PathOf("examples/tracker/freehand.csv"), Repository.PathOf("examples/tracker/check.csv"));
        (string modelFolder, string output) = (temp["model"], temp["corrected"]);
        (Progress<JobProgress> progress, CancellationToken cancellation) = (new(), TestContext.Current.CancellationToken);

        var options = new TrackerFitOptions { Model = new() { Order = 3 } };
        TrackerFitResult fit = TrackerFitJob.Run(pairs, modelFolder, options, progress, cancellation);
        TrackerCorrectResult corrected = TrackerCorrectJob.Run(readings, Path.Combine(modelFolder, "model.json"), output, null, progress, cancellation);
        double? errorLeftMm = corrected.RmsErrorMm;
        IReadOnlyList<string> doubts = fit.Warnings;

        Assert.InRange(errorLeftMm.Value, 0, 0.5 * fit.Fit.RawRmsMm);
        Assert.Empty(doubts);
    }

    [Fact]
    public void A_server_tells_its_port_and_records_until_it_is_stopped()
    {
        (string setup, string folder) = (temp.Write("live.json", """{"version": 1, "tools": [{"sensor": "Pen"}]}"""), temp["run"]);
        (List<int> ports, CancellationToken stop) = ([], new(canceled: true));

        var options = new ServeOptions { Record = folder, Listening = port => ports.Add(port) };
        ServeResult session = ServeJob.Run(setup, options, stop);

        Assert.NotEqual(0, Assert.Single(ports));
        Assert.True(File.Exists(Path.Combine(session.Recording, "tools.csv")));
    }
}

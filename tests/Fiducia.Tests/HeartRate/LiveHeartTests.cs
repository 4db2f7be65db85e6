using Fiducia.Formats.OpenIgtLink;
using Fiducia.Simulation.HeartRate;
using Fiducia.Tests.Live;

namespace Fiducia.Tests.HeartRate;

public class LiveHeartTests
{
    [Fact]
    public void Provisional_beats_and_rates_are_published_before_any_is_confirmed()
    {
        const int Rows = 10;
        using var temp = new TempFolder();
        string keys = """ "stale_s": 60, "ecg": {"rate_hz": 250, "channels": [{"name": "II"}]} """;
        using var live = new RunningServer(RunningServer.Setup(temp, keys));
        double[] samples = HeartRun.Record(new HeartScenario { Duration = 4.4, Rate = 90 }, HeartRun.Ecg).Samples;
        var start = IgtlTime.Now;
        live.Send([.. samples.Chunk(Rows).Select((block, i) =>
            new ArrayMessage([block.Length, 1], block) { Device = "Ecg", Time = start.Plus(i * Rows / 250.0) })]);

        Assert.InRange(live.Next<SensorMessage>(message => message.Device == "HeartBeatProvisional").Values[0], 0, 0.4);
        var rate = live.Next<SensorMessage>(message => message.Device == "HeartRateProvisional" && !double.IsNaN(message.Values[0]));
        Assert.Equal(90, rate.Values[1], 8.0);
        var heart = live.State().GetProperty("heart");
        Assert.Equal("ok", heart.GetProperty("provisional").GetProperty("status").GetString());
        Assert.False(heart.TryGetProperty("rate", out _));
    }
}

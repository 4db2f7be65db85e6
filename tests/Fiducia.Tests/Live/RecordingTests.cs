using Fiducia.Cli.Live;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Geometry;
using Fiducia.Simulation.Catheters;
using static Fiducia.Tests.Live.RunningServer;

namespace Fiducia.Tests.Live;

public sealed class RecordingTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_replayed_study_is_located_live_and_its_recording_gives_the_same_result_again()
    {
        var phantom = new CatheterPhantom(AidedStudy.Options with { Duration = 25, Faults = [new(FaultKind.SensorLost, 20, 22, "abl.s")] });
        new AidedStudy(phantom) { Distorted = true, Model = true, Xray = true, Ecg = true }.Write(temp["study"]);
        using (var live = new RunningServer(Setup(temp, """ "study": "study/study.json", "sources": [{"listen": 0}] """), new() { Record = temp["run"] }))
        {
            CommandRun.Of("replay", temp["study"], "--connect", $"127.0.0.1:{live.Server.Sources[0].Port}", "--speed", "20").Succeeds();
            Until(() => live.Server.Engine.Catheters.Samples == 2500, () => $"{live.Server.Engine.Catheters.Samples} {live.Warnings}");

            Assert.Equal(0, live.Server.Engine.Catheters.Order.Late);
            Assert.Equal(72, live.State().GetProperty("heart").GetProperty("rate").GetDouble(), 6.0);
            Assert.Equal("sensor-lost", live.State().GetProperty("events")[0].GetProperty("kind").GetString());
            Assert.Contains(live.Received, message => message is StringMessage text && text.Text.StartsWith("sensor-lost abl.s", StringComparison.Ordinal));
            Assert.Contains(live.Received, message => message is PointMessage { Device: "decaGated", Points.Count: 10 });
            Vec3 last = phantom.TruthAt(24.99)[0].Value;
            live.Next<PointMessage>(message => message.Points is [{ Name: "abl.1" } tip, ..] && tip.Position.DistanceTo(last) < 2);
        }

        CommandRun.Of("catheter", "locate", temp["run/study.json"], "-o", temp["again"], "--no-report").Succeeds();
        AssertSame("electrodes.csv", "gated.csv");
        Assert.Equal(temp.Read("again/events.csv"), temp.Read("run/events.csv"));
    }

    [Fact]
    public void A_killed_server_leaves_a_recording_that_opens_and_holds_all_but_the_last_second()
    {
        var phantom = new CatheterPhantom(AidedStudy.Options with { Duration = 3 });
        new AidedStudy(phantom).Write(temp["study"]);
        string setup = temp.Write("live.json", """{"version": 1, "study": "study/study.json"}""");
        string command = Path.Combine(AppContext.BaseDirectory, "Fiducia.Cli.dll");
        using (var server = new Child("dotnet", command, "serve", setup, "--port", "0", "--page-port", "0", "--record", temp["run"], "--duration", "200"))
        {
            server.Prints("clients: ");
            string address = server.Text.Split("clients: ")[1].Split('\n')[0];
            CommandRun.Of("replay", temp["study"], "--connect", address, "--speed", "10").Succeeds();

            // Nothing closes the files, so the rows are there only if they are written as they come.
            Until(() => temp.Read("run/impedance.csv").Count(c => c == '\n') > 200 * 14);
        }

        CommandRun.Of("catheter", "locate", temp["run/study.json"], "-o", temp["again"], "--no-report").Succeeds();
        Assert.InRange(temp.Rows("again/electrodes.csv").Count, 200 * 14, 300 * 14);
    }

    [Fact]
    public void A_full_disk_ends_the_recording_at_a_whole_batch_and_not_the_work()
    {
        List<string> warnings = [];
        using (var folder = new RecordingFolder(temp["run"], warnings.Add, path => new SmallDisk(path)))
        {
            var (small, large) = (folder.Table("small.csv", ["n"]), folder.Table("large.csv", ["n", "text"]));
            for (int n = 0; folder.Failure is null; n++, Thread.Sleep(10))
            {
                small.Number(n).EndRow();
                large.Number(n).Text(new string('x', 90)).EndRow();
                folder.CommitIfDue();
            }
        }

        Assert.Contains("No space left", Assert.Single(warnings));
        Assert.EndsWith("x\n", temp.Read("run/large.csv"));
        Assert.Equal(temp.Rows("run/small.csv").Count, temp.Rows("run/large.csv").Count);
    }

    [Fact]
    public void A_PLUS_sequence_is_played_to_a_client_that_asks_for_TDATA()
    {
        string sequence = Repository.Data("tracker", "plus", "EightLandmarkPointsTrackedForPhantomRegistration.igs.mha");
        string keys = """
            "sources": [{"listen": 0, "tdata": true}], "reference": {"sensor": "Reference"},
            "tools": [{"sensor": "Stylus", "tip_mm": [109.405, 6.999, 3.029]}]
            """;
        using (var live = new RunningServer(Setup(temp, keys), new() { Record = temp["run"] }))
        {
            CommandRun.Of("replay", sequence, "--connect", $"127.0.0.1:{live.Server.Sources[0].Port}", "--speed", "100").Succeeds();
            live.Warns("has ended");
        }

        // The stylus pivots in these frames, so its tip stays put in the reference's frame.
        var times = Fiducia.Formats.Poses.PoseFile.Read(sequence).Select("Stylus").Readings.Select(reading => reading.Time.Value).ToArray();
        var pivoting = Fiducia.Formats.Poses.PoseFile.Read(temp["run/tools.csv"]).Tracks[0].Readings
            .Where(row => row.Time >= times[726] - times[0] && row.Time <= times[819] - times[0]).Select(row => row.Pose.Value.Position).ToArray();
        Assert.InRange(pivoting.Length, 85, 94);
        Assert.InRange(Fiducia.Numerics.Statistics.Rms(pivoting.Select(Vec3.Mean(pivoting).DistanceTo)), 0.3, 0.6);
    }

    [Fact]
    public void The_live_demo_locates_samples_and_its_flags_need_it()
    {
        Assert.Matches("Located [1-9]", CommandRun.Of("demo", "--live", "--port", "0", "--page-port", "0", "--duration", "2").Succeeds().Output);
        CommandRun.Of("demo", "--duration", "2").Fails(2, "goes with --live");
    }

    private void AssertSame(params string[] tables)
    {
        foreach (string table in tables)
        {
            string[] live = File.ReadAllLines(temp["run/" + table]), again = File.ReadAllLines(temp["again/" + table]);
            Assert.True(live.Count(row => row.EndsWith(",ok", StringComparison.Ordinal)) > 100);
            Assert.Equal(live, again);
        }
    }

    /// <summary>Takes part of the write that fills it, as a real disk does.</summary>
    private sealed class SmallDisk(string path) : FileStream(path, FileMode.CreateNew)
    {
        private const int Capacity = 5000;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            int room = (int)Math.Min(buffer.Length, Capacity - Position);
            base.Write(buffer[..room]);
            if (room < buffer.Length)
            {
                throw new IOException("No space left on device");
            }
        }
    }
}

using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Studies;
using Fiducia.Geometry;
using Fiducia.Live;
using Fiducia.Numerics;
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
        var phantom =
            new CatheterPhantom(AidedStudy.Options with { Duration = 25, Faults = [new(FaultKind.SensorLost, 20, 22, "abl.s")] });
        new AidedStudy(phantom) { Distorted = true, Model = true, Xray = true, Ecg = true }.Write(temp["study"]);
        string keys = """ "study": "study/study.json", "sources": [{"listen": 0}] """;
        using (var live = new RunningServer(Setup(temp, keys), new() { Record = temp["run"] }))
        {
            CommandRun.Of(
                "replay", temp["study"], "--connect", $"127.0.0.1:{live.Server.Sources[0].Port}", "--speed", "20").Succeeds();
            Until(() => live.Server.Engine.Catheters.Samples == 2500,
                () => $"{live.Server.Engine.Catheters.Samples} {live.Warnings}");

            Assert.Equal(0, live.Server.Engine.Catheters.Order.Late);
            Assert.Equal(72, live.State().GetProperty("heart").GetProperty("rate").GetDouble(), 6.0);
            Assert.Equal("sensor-lost", live.State().GetProperty("events")[0].GetProperty("kind").GetString());
            Assert.Contains(live.Received, message => message is StringMessage text
                && text.Text.StartsWith("sensor-lost abl.s", StringComparison.Ordinal));
            Assert.Contains(live.Received, message => message is PointMessage { Device: "decaGated", Points.Count: 10 });
            Vec3 last = phantom.TruthAt(24.99)[0].Value;
            live.Next<PointMessage>(message => message.Points is [{ Name: "abl.1" } tip, ..]
                && tip.Position.DistanceTo(last) < 2);
        }

        CommandRun.Of("catheter", "locate", temp["run/study.json"], "-o", temp["again"], "--no-report").Succeeds();
        AssertSame("electrodes.csv", "gated.csv");
        Assert.Equal(temp.Read("again/events.csv"), temp.Read("run/events.csv"));

        // The saved field then starts a run that has no sensor on a catheter.
        StudySetup sensorless = PhantomPresets.SetupOf(PhantomPresets.Decapolar("deca"));
        JsonFile.Write(temp["sensorless.json"], StudyFile.From(sensorless, "none", null));
        keys = """ "study": "sensorless.json", "field": "run/field.json" """;
        using (new RunningServer(Setup(temp, keys), new() { Record = temp["next"] }))
        {
            Until(() => File.Exists(temp["next/start-field.json"]));
        }
    }

    [Fact]
    public void Wild_numbers_and_wrong_shapes_leave_the_filter_running_and_it_recovers()
    {
        var phantom = new CatheterPhantom(PhantomPresets.Basic with { Duration = 20, CellSizeMm = 10 });
        var (device, random) = (new PhantomDevice(phantom), new SeededRandom(1));
        double[] wild = [double.NaN, double.PositiveInfinity, 1e300, -1e11, 0, 1e-300];
        DeviceFrame Spoil(DeviceFrame frame) => frame.Array is { } array && frame.Time is > 12 and < 13
            ? frame with
            {
                Array =
                array with { Values = [.. array.Values.Select(v => random.Index(3) == 0 ? wild[random.Index(6)] : v)] }
            }
            : frame;

        using var live = new RunningServer(device.CreateSetup(staleSeconds: 60));
        live.Send(new ArrayMessage([6, 14], new double[84]) { Device = "Impedance" }, new SensorMessage([]) { Device = "Ecg" });
        live.Warns("has 6 × 14 values, and the setup needs 14 row(s) of 6");
        using IgtlEndpoint connection = PhantomDevice.Connect(live.Server);
        new Player(connection, Assert.Fail) { Speed = 100 }.Play(
            device.Frames().Select(Spoil), TestContext.Current.CancellationToken);
        Until(() => live.Server.Engine.Catheters.Samples == 2000, () => live.Warnings);

        Assert.Equal(5, live.State().GetProperty("items").GetArrayLength());
        Near.Equal(phantom.TruthAt(19.99)[0].Value, live.Server.Engine.Board[0].Markers[0].Position.Value, 1.5);
    }

    [Fact]
    public void A_version_1_recording_and_the_example_setups_open()
    {
        var setup = new LiveSetup(Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "live", "live.json"));
        Assert.Equal((250, "deca.10", "Needle"), (setup.Aids.Ecg.Rate, setup.Aids.Xray.Electrode, setup.Tools[0].Name));
        string study = Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "live", "study.json");
        Assert.Equal(["Ecg", "Impedance", "XrayTip"],
            DeviceFrames.OfStudy(study, new()).Select(f => f.Array?.Device).OfType<string>().Distinct().Order());
        Assert.All(
            Directory.GetFiles(Repository.PathOf("examples", "live"), "*.json"),
            path => Assert.Single(new LiveSetup(path).File.Sources));
    }

    [Fact]
    public void A_killed_server_leaves_a_recording_that_opens_and_holds_all_but_the_last_second()
    {
        var phantom = new CatheterPhantom(AidedStudy.Options with { Duration = 3 });
        new AidedStudy(phantom).Write(temp["study"]);
        string setup = temp.Write("live.json", """{"version": 1, "study": "study/study.json"}""");
        string command = Path.Combine(AppContext.BaseDirectory, "Fiducia.Cli.dll");
        using (var server = new Child(
            "dotnet", command, "serve", setup, "--port", "0", "--page-port", "0", "--record", temp["run"], "--duration", "200"))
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
            CommandRun.Of(
                "replay", sequence, "--connect", $"127.0.0.1:{live.Server.Sources[0].Port}", "--speed", "100").Succeeds();
            live.Warns("has ended");
        }

        // The stylus pivots in these frames, so its tip stays put in the reference's frame.
        var times = PoseFile.Read(sequence).Select("Stylus").Readings.Select(reading => reading.Time.Value).ToArray();
        var pivoting = PoseFile.Read(temp["run/tools.csv"]).Tracks[0].Readings
            .Where(row => row.Time >= times[726] - times[0] && row.Time <= times[819] - times[0])
            .Select(row => row.Pose.Value.Position).ToArray();
        Assert.InRange(pivoting.Length, 85, 94);
        Assert.InRange(Statistics.Rms(pivoting.Select(Vec3.Mean(pivoting).DistanceTo)), 0.3, 0.6);
    }

    [Fact]
    public void The_live_demo_locates_samples_and_its_flags_need_it()
    {
        Assert.Matches("Located [1-9]",
            CommandRun.Of("demo", "--live", "--port", "0", "--page-port", "0", "--duration", "2").Succeeds().Output);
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

using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Text;
using Fiducia.Live;
using static Fiducia.Tests.Live.RunningServer;

namespace Fiducia.Tests.Live;

/// <summary>The live engine's public entry points, and its warnings.</summary>
public sealed class LiveJobTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public async Task A_program_replays_a_recording_to_a_server_that_records_it()
    {
        string poses = temp.Write("poses.csv", "time_s,tool,x_mm,y_mm,z_mm,qw,qx,qy,qz\n0,Pen,1,2,3,1,0,0,0\n0.5,Pen,4,5,6,1,0,0,0\n");
        string setup = temp.Write("live.json", """{"version": 1, "tools": [{"sensor": "Pen"}], "stale_s": 60}""");
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(TestContext.Current.CancellationToken);
        var port = new TaskCompletionSource<int>();
        var options = new ServeOptions { Record = temp["run"], Listening = port.SetResult };
        Task<ServeResult> serving = Task.Factory.StartNew(() => ServeJob.Run(setup, options, stop.Token), TaskCreationOptions.LongRunning);
        Until(() => port.Task.IsCompleted || serving.IsCompleted);
        Assert.False(serving.IsCompleted, serving.Exception?.Message);

        TimeSpan played = ReplayJob.Run(poses, new() { Connect = $"127.0.0.1:{await port.Task}", Speed = 10 }, stop.Token);
        Until(() => TextFile.ReadAllText(temp["run/tools.csv"]).Count(c => c == '\n') == 3);
        await stop.CancelAsync();

        Assert.Equal(0.5, played.TotalSeconds);
        Assert.Equal((temp["run"], null), ((await serving).Recording, (await serving).RecordingFailure));
        Assert.Equal(["1", "4"], temp.Rows("run/tools.csv").Select(row => row["x_mm"]));
    }

    [Fact]
    public void The_page_stops_saying_that_results_are_withheld_once_input_is_fresh()
    {
        using var live = new RunningServer(Setup(temp, """ "tools": [{"sensor": "Pen"}], "stale_s": 1"""));
        bool Withheld() => live.State().GetProperty("notices").GetRawText().Contains("withheld", StringComparison.Ordinal);
        var start = IgtlTime.Now;
        live.Send(Transform("Pen", 1) with { Time = start });
        live.Next<TransformMessage>();
        Thread.Sleep(1200);

        live.Send(Transform("Pen", 2) with { Time = start.Plus(0.01) });
        Until(Withheld);

        Until(() =>
        {
            live.Send(Transform("Pen", 3) with { Time = IgtlTime.Now });
            return !Withheld();
        });
    }

    [Fact]
    public void A_withdrawn_warning_stands_again_without_being_printed_again()
    {
        List<string> printed = [];
        var notices = new Notices(printed.Add);
        notices.Warn("Behind.");
        notices.Withdraw("Behind.");
        Assert.Empty(notices.Standing);

        notices.Warn("Behind.");

        Assert.Equal(("Behind.", "Behind."), (Assert.Single(notices.Standing).Text, Assert.Single(printed)));
    }

    [Fact]
    public void The_page_joins_each_arm_to_the_end_of_its_shaft()
    {
        string study = Repository.PathOf("examples", "catheter", "study.json").Replace('\\', '/');
        using var live = new RunningServer(Setup(temp, $"\"study\": \"{study}\""));

        string scene = new StreamReader(live.Request("scene").Content.ReadAsStream(TestContext.Current.CancellationToken)).ReadToEnd();

        Assert.Contains("""["grid.shaft2","grid.shaft1"],["grid.shaft1","grid.1","grid.2","grid.3","grid.4"]""", scene);
    }
}

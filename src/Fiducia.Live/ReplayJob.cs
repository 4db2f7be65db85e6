using Fiducia.Formats.OpenIgtLink;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Live;

/// <summary><c>fiducia replay</c>: plays a recording over OpenIGTLink, as its devices would.</summary>
public static class ReplayJob
{
    /// <summary>Plays on this thread, from when the first peer connects.</summary>
    /// <param name="recording">A study.json or its folder, a PLUS sequence, or any other file of poses.</param>
    /// <param name="options">Where and how fast to play.</param>
    /// <param name="stop">Ends the playing early.</param>
    /// <returns>How much of the recording was played.</returns>
    /// <exception cref="FiduciaException">The recording is wrong, or the port is taken.</exception>
    public static TimeSpan Run(string recording, ReplayOptions options, CancellationToken stop) =>
        Invariant.Run(() => Run(recording, options, _ => stop));

    /// <summary><paramref name="opened"/> is told the connection once it is open, and gives the token that ends it.</summary>
    internal static TimeSpan Run(string recording, ReplayOptions options, Func<IgtlEndpoint, CancellationToken> opened)
    {
        Require.Within(options.Speed, 1, 100);
        var notices = new Notices(options.Warn ?? (_ => { }));
        using IDisposable watch = InputFile.Watch(notices.Warn);
        ColumnMap? columns = options.Columns is null ? null : ColumnMap.Parse(options.Columns);
        IEnumerable<DeviceFrame> frames =
            WithComplaints(Frames(recording, new TableOptions { Columns = columns, Warn = notices.Warn }), columns, notices);

        // A file that cannot be read is refused before a port is opened.
        _ = frames.First();
        using IgtlEndpoint endpoint = options.Connect is { } server && LiveSetup.ParseAddress(server) is var (host, port)
            ? IgtlEndpoint.Connect(host, port, Player.Handlers(notices.Warn))
            : IgtlEndpoint.Listen(options.PermittedAddress(), options.Port, Player.Handlers(notices.Warn));
        if (endpoint.IsServer)
        {
            options.Listening?.Invoke(endpoint.Port);
        }

        var player = new Player(endpoint, notices.Warn) { Speed = options.Speed };
        return TimeSpan.FromSeconds(player.Play(options.Loop ? DeviceFrames.Looped(frames) : frames, opened(endpoint)));
    }

    // By the first frame every table is open, so what the map has not served by then it never will.
    private static IEnumerable<DeviceFrame> WithComplaints(IEnumerable<DeviceFrame> frames, ColumnMap? columns, Notices notices) =>
        frames.Select((frame, index) =>
        {
            (index == 0 ? columns?.Complaints().ToList() : null)?.ForEach(notices.Warn);
            return frame;
        });

    private static IEnumerable<DeviceFrame> Frames(string path, TableOptions options)
    {
        string study = Directory.Exists(path) ? Path.Combine(path, StudyWriter.StudyName) : path;
        bool isStudy = File.Exists(study) && study.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            && !study.EndsWith(".mrk.json", StringComparison.OrdinalIgnoreCase);
        return isStudy ? DeviceFrames.OfStudy(study, options) : DeviceFrames.OfPoses(path, options);
    }
}

/// <summary>Choices for <see cref="ReplayJob"/>.</summary>
public sealed record ReplayOptions : ListenOptions
{
    /// <summary>Connects to the server at this <c>host:port</c> instead of waiting for clients.</summary>
    public string? Connect { get; init; }

    /// <summary>How many times faster than recorded, from 1 to 100.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Starts again at the end.</summary>
    public bool Loop { get; init; }

    /// <summary>Maps foreign columns to ours, as <c>--columns</c> does: <c>x_mm=Tx,y_mm=4</c>.</summary>
    public string? Columns { get; init; }
}

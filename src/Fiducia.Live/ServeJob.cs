using Fiducia.Catheters;
using Fiducia.Formats.Text;

namespace Fiducia.Live;

/// <summary><c>fiducia serve</c> without its page: tracks catheters and tools live, and publishes them over OpenIGTLink.</summary>
public static class ServeJob
{
    /// <summary>Serves on this thread until it is stopped.</summary>
    /// <param name="setup">A live setup: the sources, and the catheters and tools to track.</param>
    /// <param name="options">Where to listen and record.</param>
    /// <param name="stop">Ends the session in good order.</param>
    /// <exception cref="FiduciaException">The setup is wrong, or a port is taken.</exception>
    public static ServeResult Run(string setup, ServeOptions options, CancellationToken stop) =>
        Invariant.Run(() => Run(Open(setup, options), options, stop));

    internal static LiveServer Open(string setup, ServeOptions options, Func<LiveServer, IDisposable>? openViewer = null)
    {
        options.PermittedAddress();
        return new LiveServer(Read(), options, openViewer);

        LiveSetup Read()
        {
            using IDisposable watch = InputFile.Watch(options.Warn ?? (_ => { }));
            return new LiveSetup(setup);
        }
    }

    /// <summary>Closes the server before it returns, so that the recording is whole.</summary>
    internal static ServeResult Run(LiveServer server, ServeOptions options, CancellationToken stop)
    {
        using (server)
        {
            options.Listening?.Invoke(server.Clients.Port);
            server.Run(stop);
        }

        return new ServeResult(server.Engine);
    }
}

/// <summary>Choices for <see cref="ServeJob"/>.</summary>
public sealed record ServeOptions : ListenOptions
{
    /// <summary>A new folder for the raw input and the results.</summary>
    public string? Record { get; init; }

    /// <summary>Told how each static group went.</summary>
    internal Action<string>? Note { get; init; }
}

/// <summary>What came of a live session.</summary>
public sealed class ServeResult
{
    private readonly LiveEngine engine;

    internal ServeResult(LiveEngine engine) => this.engine = engine;

    /// <summary>How many impedance samples were located; null for a setup without a study.</summary>
    public long? Samples => engine.Catheters?.Samples;

    /// <summary>How many of the study's inputs came too late to be used.</summary>
    public long LateInputs => engine.Catheters?.Order.Late ?? 0;

    /// <summary>The faults and shifts that were noticed.</summary>
    public IReadOnlyList<StudyEvent> Events => engine.Board.Events;

    /// <summary>The full path of the recording's folder, if there is one.</summary>
    public string? Recording => engine.Recording?.Folder;

    /// <summary>Why the recording ended early, if it did.</summary>
    public string? RecordingFailure => engine.Recording?.Failure;
}

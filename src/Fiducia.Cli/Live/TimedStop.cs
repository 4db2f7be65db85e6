namespace Fiducia.Cli.Live;

/// <summary>Ends a live job at Ctrl-C, or when its time is up.</summary>
internal sealed class TimedStop(Terminal terminal) : IDisposable
{
    private readonly CancellationTokenSource source = CancellationTokenSource.CreateLinkedTokenSource(terminal.Cancellation);

    /// <summary>Starts the clock. Null waits for Ctrl-C alone.</summary>
    public CancellationToken After(double? seconds)
    {
        source.CancelAfter(seconds is { } limit ? TimeSpan.FromSeconds(limit) : Timeout.InfiniteTimeSpan);
        return source.Token;
    }

    public void Dispose() => source.Dispose();
}

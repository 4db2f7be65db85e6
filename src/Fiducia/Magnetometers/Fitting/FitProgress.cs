namespace Fiducia.Magnetometers;

/// <summary>
/// Reports progress through a number of solves that is not known beforehand, and lets the caller stop between them.
/// </summary>
internal sealed class FitProgress(IProgress<double>? progress, CancellationToken cancellation)
{
    private double remaining = 1;

    /// <summary>Notes a step that takes about this share of what remains.</summary>
    public void Step(double share = 0.2)
    {
        cancellation.ThrowIfCancellationRequested();
        progress?.Report(1 - remaining);
        remaining *= 1 - share;
    }
}

namespace Fiducia.Jobs;

/// <summary>
/// What every job returns. A job writes the same files as its command does with <c>--no-report</c>, whole or not at all.
/// It throws <see cref="FiduciaException"/> when the input cannot give a result, and <see cref="ArgumentException"/> when
/// its options are out of range or clash.
/// </summary>
public abstract class JobResult
{
    private protected JobResult()
    {
    }

    /// <summary>The paths of the files that were written, with summary.json last.</summary>
    public IReadOnlyList<string> Files { get; internal set; } = [];

    /// <summary>What was doubtful in the input or the result.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];
}

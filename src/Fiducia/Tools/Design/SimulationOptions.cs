namespace Fiducia.Tools;

internal sealed record SimulationOptions
{
    /// <summary>Adds each sensor's stated errors, as normal noise, to the environment's distortion.</summary>
    public bool Noise { get; init; } = true;

    public long Seed { get; init; } = 1;

    /// <summary>The result does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    public CancellationToken Cancellation { get; init; }

    public ParallelOptions Parallelism => new() { MaxDegreeOfParallelism = Threads, CancellationToken = Cancellation };
}

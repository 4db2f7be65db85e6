namespace Fiducia.Benchmarks.Xray;

internal static class ProcessorTime
{
    /// <summary>Of all this process's threads, so compilation and garbage collection count, and other programs do not.</summary>
    public static double Seconds(Action work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }
}

using System.Diagnostics;

namespace Fiducia.Benchmarks;

internal static class Timing
{
    public static double Seconds(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return SecondsSince(start);
    }

    public static double SecondsSince(long timestamp) => (Stopwatch.GetTimestamp() - timestamp) / (double)Stopwatch.Frequency;

    /// <summary>Of all this process's threads, so compilation and garbage collection count, and other programs do not.</summary>
    public static double ProcessorSeconds(Action work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }

    /// <summary>Median seconds of each contender. They run in turn, so that a noisy machine slows all alike.</summary>
    public static double[] Compare(int rounds, params Action[] contenders)
    {
        double[][] seconds = [.. contenders.Select(_ => new double[rounds])];
        Array.ForEach(contenders, warmUp => warmUp());
        for (int round = 0; round < rounds; round++)
        {
            for (int i = 0; i < contenders.Length; i++)
            {
                seconds[i][round] = Seconds(contenders[i]);
            }
        }

        return [.. seconds.Select(times => Percentile(times, 50))];
    }

    public static double Percentile(IEnumerable<double> values, double percent)
    {
        double[] sorted = [.. values.Order()];
        return sorted[(int)Math.Round(percent / 100 * (sorted.Length - 1))];
    }

    public static double PeakMegabytes()
    {
        using var process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64 / 1e6;
    }
}

using Fiducia.Formats.Waveforms;

namespace Fiducia.Tests.HeartRate;

internal static class Recordings
{
    /// <summary>Every readable signal whole; the others are empty. Stops early, for fuzzed files that claim days of gap.</summary>
    public static double[][] ReadAll(this IWaveformReader reader, int mostSamples = 1_000_000)
    {
        List<double>[] samples = [.. reader.Signals.Select(_ => new List<double>())];
        int[] wanted = [.. Enumerable.Range(0, samples.Length).Where(i => reader.Signals[i].Problem is null)];
        if (wanted.Length > 0)
        {
            reader.Read(wanted, (signal, block) =>
                samples[signal].AddRange(samples[signal].Count < mostSamples ? block : throw new FiduciaException("Too long.")));
        }

        return [.. samples.Select(list => list.ToArray())];
    }

    public static void NoWarning(string warning) => Assert.Fail(warning);

    public static void Ignore(string warning) => Assert.NotEmpty(warning);
}

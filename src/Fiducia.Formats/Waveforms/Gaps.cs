namespace Fiducia.Formats.Waveforms;

/// <summary>Stretches of a recording that have no samples.</summary>
internal static class Gaps
{
    /// <summary>Every second of a gap gets a row of output, so a wrong time stamp must not pass for one.</summary>
    public const double LongestSeconds = 7 * 24 * 3600;

    private static readonly double[] Missing = [.. Enumerable.Repeat(double.NaN, 4096)];

    public static string TooLong(double seconds) =>
        FormattableString.Invariant(
            $"a gap of {seconds:G6} s is longer than the limit of 7 days. Mend the times, or split the recording.");

    /// <summary>Sends each signal its count of missing samples, keeping the signals abreast.</summary>
    public static void Send(IReadOnlyList<int> signals, Func<int, long> count, SampleSink sink)
    {
        long[] left = [.. signals.Select(count)];
        for (long rounds = (left.DefaultIfEmpty().Max() + Missing.Length - 1) / Missing.Length; rounds > 0; rounds--)
        {
            for (int i = 0; i < left.Length; i++)
            {
                int share = (int)Math.Max(0, (left[i] + rounds - 1) / rounds);
                sink(signals[i], Missing.AsSpan(0, share));
                left[i] -= share;
            }
        }
    }
}

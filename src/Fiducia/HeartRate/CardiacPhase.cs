namespace Fiducia.HeartRate;

/// <summary>Where a moment lies in the heart's cycle.</summary>
public static class CardiacPhase
{
    /// <summary>
    /// The phase from 0 at one beat towards 1 at the next, given beat times in ascending order. Null before the first beat,
    /// after the last, and in an interval longer than <paramref name="longestInterval"/> seconds.
    /// </summary>
    public static double? At(double time, ReadOnlySpan<double> beats, double longestInterval = 4)
    {
        int found = beats.BinarySearch(time);
        if (found >= 0)
        {
            return 0;
        }

        int next = ~found;
        if (next == 0 || next == beats.Length || beats[next] - beats[next - 1] > longestInterval)
        {
            return null;
        }

        return (time - beats[next - 1]) / (beats[next] - beats[next - 1]);
    }
}

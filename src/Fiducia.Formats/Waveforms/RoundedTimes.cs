using System.Globalization;
using Fiducia.Numerics;

namespace Fiducia.Formats.Waveforms;

/// <summary>Even sampling behind times that were saved with too few digits, so that some repeat.</summary>
internal static class RoundedTimes
{
    // Fewer repeats than this are more likely rows that were written twice.
    private const int LeastRepeats = 3;

    /// <summary>From the mean step, leaving out gaps. A rate that rounding has moved off a whole number goes back to it.</summary>
    public static double Rate(double[] steps)
    {
        double usual = Statistics.Median(steps.Where(step => step > 0));
        bool rounded = steps.Count(step => step == 0) >= LeastRepeats && steps.Count(step => step > 0) > 1;

        // Only between two changes of a rounded time is the number of rows known.
        double[] even = [.. (rounded
            ? steps[(Array.FindIndex(steps, step => step > 0) + 1)..(Array.FindLastIndex(steps, step => step > 0) + 1)]
            : steps.Where(step => step > 0)).Where(step => step <= 2.5 * usual)];
        double mean = even.Average(), tolerance = Math.Max(2e-4, rounded ? 1.5 / even.Length : 0);
        return Math.Abs(Math.Round(1 / mean) * mean - 1) < tolerance ? Math.Round(1 / mean) : 1 / mean;
    }

    /// <summary>The value of a number's last digit: 0.01 for 100.25 and for 1.0025e2.</summary>
    public static double Resolution(ReadOnlySpan<char> number)
    {
        int end = number.IndexOfAny('e', 'E') is >= 0 and var at ? at : number.Length, mark = number[..end].LastIndexOfAny('.', ',');
        int exponent =
            end < number.Length && int.TryParse(number[(end + 1)..], CultureInfo.InvariantCulture, out int power) ? power : 0;
        return Math.Pow(10, exponent - (mark < 0 ? 0 : end - mark - 1));
    }

    /// <summary>
    /// The time nearest to one period after the last that could have been rounded or cut to the stamp. Null if that is no later
    /// than the last.
    /// </summary>
    public static double? Next(double last, double period, double stamp, double resolution) =>
        Math.Clamp(last + period, stamp - resolution / 2, stamp + resolution + period / 2) is var time && time > last ? time : null;
}

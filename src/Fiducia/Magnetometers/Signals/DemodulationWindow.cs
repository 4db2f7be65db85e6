namespace Fiducia.Magnetometers;

/// <summary>A stretch of a recording that is fitted in one piece, with the coils that were on in it.</summary>
internal sealed record DemodulationWindow(double Start, double End, IReadOnlyList<Drive> Drives)
{
    // A steady current is told from the ambient field only by quiet time, so a shorter gap than this joins it to the next.
    private const double LeastGap = 0.02;

    /// <summary>The middle of the time during which the coils were on.</summary>
    public double Time => (Math.Max(Start, Drives.Min(drive => drive.Start)) + Math.Min(End, Drives.Max(drive => drive.End))) / 2;

    /// <summary>Whether a drive's frequency is too close to this one to be told from it.</summary>
    public bool Clashes(double frequency) =>
        Drives.Any(drive => !drive.IsSteady && Math.Abs(drive.Frequency - frequency) * (End - Start) < 0.5);

    /// <summary>
    /// Groups the drives that overlap. A group with a steady current takes in the quiet time on both sides; a group of
    /// sines needs none, and is cut into pieces of about <paramref name="longest"/> seconds.
    /// </summary>
    public static List<DemodulationWindow> Plan(IEnumerable<Drive> schedule, double longest)
    {
        List<DemodulationWindow> bursts = Bursts(schedule), windows = [];
        for (int i = 0; i < bursts.Count; i++)
        {
            (double start, double end, IReadOnlyList<Drive> drives) = bursts[i];
            if (drives.Any(drive => drive.IsSteady))
            {
                double margin = 1.5 * drives.Max(drive => drive.End - drive.Start);
                windows.Add(new(
                    Math.Max(start - margin, i > 0 ? bursts[i - 1].End : double.MinValue),
                    Math.Min(end + margin, i + 1 < bursts.Count ? bursts[i + 1].Start : double.MaxValue),
                    drives));
                continue;
            }

            double pieces = Math.Max(1, Math.Round((end - start) / longest));
            for (int piece = 0; piece < pieces; piece++)
            {
                (double from, double to) = (double.Lerp(start, end, piece / pieces), double.Lerp(start, end, (piece + 1) / pieces));
                windows.Add(new(from, to, [.. drives.Where(drive => drive.Start < to && drive.End > from)]));
            }
        }

        return windows;
    }

    private static List<DemodulationWindow> Bursts(IEnumerable<Drive> schedule)
    {
        List<DemodulationWindow> bursts = [];
        (List<Drive> drives, bool steady) = ([], false);
        foreach (Drive drive in schedule.OrderBy(drive => drive.Start))
        {
            if (bursts.Count == 0 || drive.Start >= bursts[^1].End + (steady || drive.IsSteady ? LeastGap : 0))
            {
                (drives, steady) = ([], false);
                bursts.Add(new(drive.Start, drive.End, drives));
            }

            drives.Add(drive);
            steady |= drive.IsSteady;
            bursts[^1] = bursts[^1] with { End = Math.Max(bursts[^1].End, drive.End) };
        }

        return bursts;
    }
}

using Fiducia.Geometry;
using Fiducia.HeartRate;

namespace Fiducia.Catheters;

/// <summary>
/// Gives the electrodes once a beat, at one phase of the cycle: t = beat − (1 − phase) · interval. It waits for the beat that
/// ends the cycle rather than predict it, so the result does not depend on how the two streams interleave.
/// </summary>
internal sealed class PhaseGate(double phase, Action<double, ElectrodeEstimate[]> gated)
{
    // In seconds: the longest interval with the delay of its detection; the finest spacing kept; the longest gap bridged.
    private const double Memory = 10, FinestSpacing = 0.004, LongestGap = 0.1;
    private const int MostWaiting = 64;

    private readonly List<(double Time, ElectrodeEstimate[] Estimates)> history = [];
    private readonly Queue<double> waiting = [];

    public void Add(double time, ReadOnlySpan<ElectrodeEstimate> estimates)
    {
        if (history.Count > 0 && time - history[^1].Time < FinestSpacing)
        {
            return;
        }

        bool reuse = history.Count > 0 && history[0].Time < time - Memory;
        ElectrodeEstimate[] copy = reuse ? history[0].Estimates : new ElectrodeEstimate[estimates.Length];
        history.RemoveRange(0, reuse ? 1 : 0);
        estimates.CopyTo(copy);
        history.Add((time, copy));
        Release();
    }

    public void Add(Heartbeat beat)
    {
        if (beat.Interval is { } interval && waiting.Count < MostWaiting)
        {
            waiting.Enqueue(beat.Time - (1 - phase) * interval);
            Release();
        }
    }

    private static ElectrodeEstimate Between(in ElectrodeEstimate a, in ElectrodeEstimate b, double share) =>
        a.Position is not { } from ? a
        : b.Position is not { } to ? b
        : new(a.Status == ElectrodeStatus.Ok ? b.Status : a.Status, Vec3.Lerp(from, to, share),
            (1 - share) * a.Covariance + share * b.Covariance);

    private void Release()
    {
        while (history.Count > 0 && waiting.TryPeek(out double time) && time < history[^1].Time)
        {
            Report(waiting.Dequeue());
        }
    }

    private void Report(double time)
    {
        int before = history.FindLastIndex(sample => sample.Time <= time);
        if (before >= 0 && history[before + 1].Time - history[before].Time is <= LongestGap and var span)
        {
            double share = (time - history[before].Time) / span;
            gated(time, [.. history[before].Estimates.Zip(history[before + 1].Estimates, (a, b) => Between(a, b, share))]);
        }
    }
}

namespace Fiducia.Live;

/// <summary>
/// Hands a study's inputs on in the order in which a file would give them: by time, each sample after its readings.
/// Samples pass at once until a reading comes too late for one. From then on they wait as long as that reading needed.
/// </summary>
internal sealed class TimeOrder(Action<Input> release, Action<string> warn)
{
    // In seconds. The wait shrinks again by a millisecond a second.
    private const double LongestWait = 0.5, Margin = 0.002, Relaxation = 0.001;

    // Without impedances, readings go on after this long, or when there are this many.
    private const double LongestAlone = 1;
    private const int MaxWaiting = 1 << 14;

    private readonly PriorityQueue<(Input Input, double Arrival), (double Time, ChannelKind Kind, long Number)> waiting = new();
    private readonly Queue<Moment> samples = [];
    private (Moment When, ChannelKind Kind)? last;
    private long count;

    /// <summary>The seconds for which samples are held.</summary>
    public double Wait { get; private set; }

    /// <summary>Inputs that came too late to be used.</summary>
    public long Late { get; private set; }

    public void Add(Input input, double now)
    {
        if (last is var (when, kind) && (input.When.Time, input.Channel.Kind).CompareTo((when.Time, kind)) < 0)
        {
            double needed = now - when.At(input.When.Time).Born + Margin;
            Wait = needed <= LongestWait ? Math.Max(Wait, needed) : Wait;
            Late++;
            warn($"'{input.Channel.Name}' arrives after later input was used, and that reading is skipped. "
                + (needed <= LongestWait ? "Results now wait for it." : $"It is over {LongestWait} s late: check the clocks."));
            return;
        }

        waiting.Enqueue((input, now), (input.When.Time, input.Channel.Kind, count++));
        if (input.Channel.Kind == ChannelKind.Impedance)
        {
            samples.Enqueue(input.When);
        }
    }

    /// <summary>Releases what is due at a wall time.</summary>
    public void Advance(double now)
    {
        while (waiting.Count > MaxWaiting || (waiting.Count > 0 && IsDue(now)))
        {
            Input next = waiting.Dequeue().Input;
            if (next.Channel.Kind == ChannelKind.Impedance)
            {
                samples.Dequeue();
            }

            Wait = Math.Max(0, Wait - Relaxation * (next.When.Time - last?.When.Time ?? 0));
            last = (next.When, next.Channel.Kind);
            release(next);
        }
    }

    private bool IsDue(double now) =>
        samples.TryPeek(out Moment sample)
            ? Wait == 0 || now - sample.Born >= Wait : now - waiting.Peek().Arrival >= LongestAlone;
}

namespace Fiducia.Catheters;

/// <summary>The faults so far, in the order in which they were confirmed.</summary>
internal sealed class EventLog
{
    /// <summary>A fault that comes back within this many seconds is the same event.</summary>
    public const double SameWithin = 2;

    private double lastShift = double.NegativeInfinity;

    public List<StudyEvent> Events { get; } = [];

    public void AddShift(double time)
    {
        if (time - lastShift > SameWithin)
        {
            Events.Add(new StudyEvent(StudyEventKind.ImpedanceShift, time));
        }

        lastShift = time;
    }
}

/// <summary>One subject's fault of one kind.</summary>
internal sealed class Episode(EventLog log, StudyEventKind kind, string? subject = null)
{
    private int index = -1;

    public bool IsOpen { get; private set; }

    public void Open(double start)
    {
        if (IsOpen)
        {
            return;
        }

        IsOpen = true;
        if (index >= 0 && start - log.Events[index].End < EventLog.SameWithin)
        {
            log.Events[index] = log.Events[index] with { End = null };
            return;
        }

        index = log.Events.Count;
        log.Events.Add(new StudyEvent(kind, start, null, subject));
    }

    public void Close(double end)
    {
        if (IsOpen)
        {
            IsOpen = false;
            log.Events[index] = log.Events[index] with { End = end };
        }
    }
}

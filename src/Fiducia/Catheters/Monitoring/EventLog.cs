namespace Fiducia.Catheters;

/// <summary>The faults so far, in the order in which they were confirmed.</summary>
internal sealed class EventLog
{
    public List<StudyEvent> Events { get; } = [];
}

/// <summary>One subject's fault of one kind. A fault that comes straight back is the same event.</summary>
internal sealed class Episode(EventLog log, StudyEventKind kind, string? subject = null)
{
    private const double SameWithin = 2;

    private int index = -1;

    public bool IsOpen { get; private set; }

    public void Open(double start)
    {
        if (IsOpen)
        {
            return;
        }

        IsOpen = true;
        if (index >= 0 && start - log.Events[index].End < SameWithin)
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

using Fiducia.Catheters;

namespace Fiducia.Live;

/// <summary>The latest of every result. The engine writes it, and the page reads it from other threads.</summary>
internal sealed class Board(double staleSeconds, Publisher publisher)
{
    // A beat is reported up to 5 s late, and its gated position stands until the next.
    private const double GatedSeconds = 8;
    private const double StatusSeconds = 1;

    private readonly List<Shown> items = [];
    private double nextStatus;

    public double StaleSeconds => staleSeconds;

    /// <summary>Checked as it is read, so that nothing old is given even while the engine is held up.</summary>
    public IEnumerable<Shown> Items => Enumerable.Range(0, items.Count).Select(slot => IfFresh(items[slot]));

    public IReadOnlyList<StudyEvent> Events { get; private set; } = [];

    public Shown this[int slot] => items[slot];

    /// <summary>Makes room for a result before the engine starts, and returns its slot.</summary>
    public int Add(Shown waiting)
    {
        items.Add(waiting);
        return items.Count - 1;
    }

    public void Show(int slot, Shown result)
    {
        (Shown before, Shown now) = (items[slot], items[slot] = IfFresh(result));
        publisher.Publish(now, withStatus: now.Status != before.Status);
    }

    /// <summary>Takes a copy of the events, and says whether they changed.</summary>
    public bool ShowEvents(IReadOnlyList<StudyEvent> events)
    {
        if (events.SequenceEqual(Events))
        {
            return false;
        }

        events.Except(Events).ToList().ForEach(publisher.Publish);
        Events = [.. events];
        return true;
    }

    /// <summary>
    /// Withdraws what has gone stale and sends what waits. Statuses repeat for new clients and those that missed one.
    /// </summary>
    public void Review()
    {
        bool repeat = Wall.Now >= nextStatus;
        nextStatus = repeat ? Wall.Now + StatusSeconds : nextStatus;
        for (int slot = 0; slot < items.Count; slot++)
        {
            Shown fresh = IfFresh(items[slot]);
            if (!ReferenceEquals(fresh, items[slot]) || (repeat && fresh.When is null))
            {
                publisher.Publish(items[slot] = fresh, withStatus: true);
            }
            else if (repeat)
            {
                publisher.PublishStatus(fresh);
            }
        }

        publisher.Flush(items);
    }

    /// <summary>Tells the clients that nothing they hold is current any more.</summary>
    public void WithdrawAll()
    {
        items.ForEach(item => publisher.Publish(item.Withdrawn(), withStatus: true));
        publisher.Flush([]);
    }

    private Shown IfFresh(Shown item) =>
        item.When?.Age > staleSeconds + (item.Kind == ShownKind.Gated ? GatedSeconds : 0) ? item.Withdrawn() : item;
}

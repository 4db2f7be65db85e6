namespace Fiducia.Catheters;

/// <summary>The samples that wait for their late sensor readings, oldest first.</summary>
internal sealed class SampleQueue(int sampleLength)
{
    // Half a second at 1 kHz.
    private const int Capacity = 512;

    private readonly double[] times = new double[Capacity], ohms = new double[Capacity * sampleLength];
    private int first;

    public int Count { get; private set; }

    public bool IsFull => Count == Capacity;

    public double TimeOf(int index) => times[Slot(index)];

    public Span<double> OhmsOf(int index) => ohms.AsSpan(Slot(index) * sampleLength, sampleLength);

    public void Add(double time, ReadOnlySpan<double> sample)
    {
        // An empty queue starts over, so that without latency it stays in the cache.
        first = Count == 0 ? 0 : first;
        times[Slot(Count)] = time;
        sample.CopyTo(OhmsOf(Count++));
    }

    public void RemoveFirst() => (first, Count) = (Slot(1), Count - 1);

    private int Slot(int index) => (first + index) % Capacity;
}

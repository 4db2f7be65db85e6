namespace Fiducia.Distortion;

/// <summary>Items gathered round leaders: each joins the first leader that it is near, or becomes a leader itself.</summary>
/// <param name="Leaders">Each group's first item.</param>
/// <param name="GroupOf">Each item's group.</param>
internal sealed record Groups(int[] Leaders, int[] GroupOf)
{
    public int Count => Leaders.Length;

    /// <summary>Null as soon as there would be more groups than the limit.</summary>
    public static Groups? Gather<T>(ReadOnlySpan<T> items, Func<T, T, bool> near, int limit = int.MaxValue)
    {
        List<int> leaders = [];
        int[] groupOf = new int[items.Length];
        for (int i = 0; i < items.Length; i++)
        {
            int group = 0;
            while (group < leaders.Count && !near(items[leaders[group]], items[i]))
            {
                group++;
            }

            if (group == limit)
            {
                return null;
            }

            if (group == leaders.Count)
            {
                leaders.Add(i);
            }

            groupOf[i] = group;
        }

        return new Groups([.. leaders], groupOf);
    }
}

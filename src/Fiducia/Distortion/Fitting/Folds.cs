using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>A division of the rows for cross-validation. A group is never split, or its rows would vouch for each other.</summary>
internal sealed record Folds(int[] FoldOf, int Count)
{
    public static Folds Deal(Groups groups, int count)
    {
        count = Math.Min(count, groups.Count);
        int[] foldOfGroup = [.. Enumerable.Range(0, groups.Count).Select(group => group % count)];
        new SeededRandom(1).Shuffle<int>(foldOfGroup);
        return new Folds([.. groups.GroupOf.Select(group => foldOfGroup[group])], count);
    }
}

using Fiducia.Formats.Text;

namespace Fiducia.Formats.Poses;

/// <summary>Finds the tool of a recording that a user's name means.</summary>
internal static class ToolNames
{
    // A stream's tools are looked for in so many of its first readings.
    private const int Lookahead = 2 * PoseFile.MaxTools;

    /// <summary>
    /// The nearest match: the name itself in any case; then <c>Stylus</c> for <c>StylusToTracker</c> or <c>10</c> for
    /// <c>Port 10</c>; then that tool in any other frame. Null if there is none, and an error if two are equally near.
    /// </summary>
    public static string? Find(string wanted, IEnumerable<string> tools, string source)
    {
        string key = Spelling.Key(wanted);
        Func<string, bool>[] matches =
        [
            tool => tool.Equals(wanted, StringComparison.OrdinalIgnoreCase),
            tool => Spelling.Key(tool) == key,
            tool => Spelling.Key(tool) == $"{key}totracker" || Spelling.Key(tool) == $"port{key}",
            tool => Spelling.Key(PoseFrames.Of(tool).From) == key,
        ];
        return matches.Select(match => tools.Where(match).ToArray()).FirstOrDefault(found => found.Length > 0) switch
        {
            null => null,
            [var only] => only,
            var several => throw new FiduciaException(
                $"In {source}, {Spelling.Quote(wanted)} could mean any of {Spelling.List(several)}. Give one name in full."),
        };
    }

    /// <summary>
    /// Streams the readings with the index of the wanted name that each answers to, or −1. A recording of one unnamed tool
    /// answers to a single name if <paramref name="unnamedServes"/>. Every tool's name is added to <paramref name="tools"/>.
    /// </summary>
    public static IEnumerable<(PoseReading Reading, int Wanted)> Match(
        IEnumerable<PoseReading> readings, string[] wanted, ICollection<string> tools, string source, bool unnamedServes = false)
    {
        Dictionary<string, int> slots = [];
        foreach (PoseReading[] block in readings.Chunk(Lookahead))
        {
            string[] fresh = [.. block.Select(reading => reading.Tool).Where(tool => !slots.ContainsKey(tool)).Distinct()];
            Array.ForEach(fresh, tools.Add);
            foreach (string tool in fresh)
            {
                int[] answers = [.. Enumerable.Range(0, wanted.Length).Where(i => Find(wanted[i], tools, source) == tool)];
                int slot = tool == "" && unnamedServes && wanted.Length == 1 ? 0
                    : answers.OrderBy(i => !wanted[i].Equals(tool, StringComparison.OrdinalIgnoreCase)).FirstOrDefault(-1);
                slots[tool] = slot < 0 || !slots.ContainsValue(slot) ? slot : throw new FiduciaException(
                    $"{source} has two names that could mean '{wanted[slot]}'; one is {Spelling.Quote(tool)}. Rename one of them.");
            }

            foreach (PoseReading reading in block)
            {
                yield return (reading, slots[reading.Tool]);
            }
        }
    }
}

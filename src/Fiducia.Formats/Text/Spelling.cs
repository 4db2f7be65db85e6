using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;

namespace Fiducia.Formats.Text;

/// <summary>Words in files and messages: how they are spelt, compared, quoted and corrected.</summary>
internal static class Spelling
{
    private const int LongestQuote = 60, LongestList = 24;

    /// <summary>An enum value as files and flags spell it: <c>patient-moved</c>.</summary>
    public static string Of<T>(T value)
        where T : struct, Enum =>
            Words<T>.All[Unsafe.SizeOf<T>() == sizeof(int) ? Unsafe.BitCast<T, int>(value) : NumberOf(value)];

    /// <summary>The same, for a value of any enum.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>The value of an enum that <see cref="Of"/> spells so.</summary>
    public static T Parse<T>(string text)
        where T : struct, Enum => Array.FindAll(Enum.GetValues<T>(), value => Key(Of(value)) == Key(text)) is [var found, ..]
            ? found
            : throw new FiduciaException($"{Quote(text)} is not one of {List(Enum.GetValues<T>().Select(Of))}.");

    /// <summary>What is left of a name without case, spaces and punctuation: <c>X (mm)</c> equals <c>x_mm</c>.</summary>
    public static string Key(string name)
    {
        var key = new StringBuilder(name.Length);
        foreach (char c in ComposedForm.Of(name))
        {
            key.Append(c is 'İ' or 'ı' ? 'i' : char.ToLowerInvariant(c), char.IsLetterOrDigit(c) ? 1 : 0);
        }

        return key.ToString();
    }

    /// <summary>The user's text in quotes, short enough for a message and with no control characters.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        string shown = text.Length > LongestQuote ? $"{text[..LongestQuote]}…" : text.ToString();
        return $"'{string.Concat(shown.Select(c => char.IsControl(c) ? '?' : c))}'";
    }

    public static string List(IEnumerable<string> names) =>
        string.Join(", ", names.Take(LongestList + 1).Select((name, i) => i < LongestList ? Quote(name) : "…"));

    /// <summary>" Did you mean 'x'?", or nothing when no candidate is near.</summary>
    public static string Suggest(string word, IEnumerable<string> candidates) =>
        Nearest(word, candidates) is { } nearest ? $" Did you mean {Quote(nearest)}?" : "";

    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        string key = Key(word);
        int allowed = Math.Min(3, (key.Length + 1) / 3);
        return key.Length > LongestQuote ? null : candidates
            .Select(candidate => (candidate, key: Key(candidate)))
            .Where(other => Math.Abs(other.key.Length - key.Length) <= allowed)
            .Select(other => (other.candidate, edits: Edits(key, other.key)))
            .Where(other => other.edits <= allowed)
            .OrderBy(other => other.edits)
            .FirstOrDefault().candidate;
    }

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b.</summary>
    private static int Edits(string a, string b)
    {
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }

    private static int NumberOf(Enum value) => ((IConvertible)value).ToInt32(null);

    // Not generic, so that it is compiled ahead of time.
    private static Dictionary<int, string> WordsOf(Type type)
    {
        Dictionary<int, string> words = [];
        foreach (Enum value in Enum.GetValues(type))
        {
            words[NumberOf(value)] = Word(value);
        }

        return words;
    }

    private static class Words<T>
    {
        public static readonly Dictionary<int, string> All = WordsOf(typeof(T));
    }
}

using System.Text;

namespace Fiducia.Formats.Text;

/// <summary>
/// Unicode's form NFKC for names, so that they compare alike however they were typed. <see cref="string.Normalize()"/> needs the
/// system's ICU library, which small Linux installations lack. Marks are not reordered, and only the first
/// 65,536 characters change.
/// </summary>
internal static class ComposedForm
{
    // A Hangul syllable is First + (lead × Vowels + vowel) × Tails + tail, where tail 0 is none.
    private const int First = 0xAC00, FirstLead = 0x1100, FirstVowel = 0x1161, NoTail = 0x11A7;
    private const int Leads = 19, Vowels = 21, Tails = 28;

    private static readonly Lazy<Dictionary<string, string>> Forms = new(ReadForms);

    /// <summary>
    /// The same text, whether its accents were stored apart (as macOS does) or its letters typed in full width.
    /// </summary>
    public static string Of(string text)
    {
        if (Ascii.IsValid(text))
        {
            return text;
        }

        var composed = new StringBuilder();
        foreach (char next in string.Concat(text.Select(one => Forms.Value.GetValueOrDefault($"{one}", $"{one}"))))
        {
            if (composed.Length > 0 && Joined(composed[^1], next) is { } joined)
            {
                composed[^1] = joined;
            }
            else
            {
                composed.Append(next);
            }
        }

        return composed.ToString();
    }

    private static char? Joined(char last, char next) =>
        last - FirstLead is >= 0 and < Leads and var lead && next - FirstVowel is >= 0 and < Vowels and var vowel
            ? (char)(First + (lead * Vowels + vowel) * Tails)
        : last - First is >= 0 and < Leads * Vowels * Tails && (last - First) % Tails == 0 && next - NoTail is > 0 and < Tails
            ? (char)(last + next - NoTail)
        : Forms.Value.GetValueOrDefault($"{last}{next}")?[0];

    // From the Unicode Character Database 14.0: a character or a pair, and its form, in hexadecimal UTF-16.
    private static Dictionary<string, string> ReadForms()
    {
        static string Decoded(string hex) => Encoding.BigEndianUnicode.GetString(Convert.FromHexString(hex));

        using var reader = new StreamReader(typeof(ComposedForm).Assembly.GetManifestResourceStream("composed-forms.txt")!);
        return reader.ReadToEnd().Split(['\r', '\n', ' '], StringSplitOptions.RemoveEmptyEntries).Chunk(2)
            .ToDictionary(pair => Decoded(pair[0]), pair => Decoded(pair[1]));
    }
}

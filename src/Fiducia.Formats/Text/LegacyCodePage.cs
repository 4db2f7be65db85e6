using System.Text;
using System.Text.RegularExpressions;

namespace Fiducia.Formats.Text;

/// <summary>Tells which Windows code page, other than the Western one, some text was saved in.</summary>
internal static class LegacyCodePage
{
    // These patterns are seldom needed. Generated ones would make every run build their tables.
    // Western text has its accents one or two at a time among plain letters, and hardly uses the bytes that start kana.
    private const string NotWestern = @"(?!\x93.\x94)[\x80-\x9F\xA1-\xFF]{3}|(?<![A-Za-z])[\xB0-\xFF][\xA1-\xFF](?![A-Za-z])"
        + @"|[\x81-\x83\x88\x89\x8B\x8D\x8F\x90\x98]";

    // Each pattern finds the bytes of its script's everyday characters, in text that was read as Latin-1.
    private static readonly (int Number, string Name, string Everyday)[] Candidates =
    [
        (1251, "Windows-1251 (Cyrillic)", @"(?<![A-Za-z\xC0-\xFF])([\xA8\xAA\xAF\xB2\xC0-\xDF]*[\xB3\xB8\xBA\xBF\xE0-\xFF]*)"),
        (936, "GBK (Chinese)", @"([\xA1-\xA3\xB0-\xD7][\xA1-\xFE])|[\x81-\xFE]."),
        (932, "Shift JIS (Japanese)", @"([\x81-\x83\x88-\x98].)|[\x84-\x9F\xE0-\xFC]."),
    ];

    /// <summary>Null for UTF-8 and for Windows-1252. No file states its code page, so any other answer comes with a warning.</summary>
    public static Encoding? Of(ReadOnlySpan<byte> head, string name)
    {
        if (Ascii.IsValid(head))
        {
            return null;
        }

        // The last character may be cut.
        byte[] bytes = head[..(head.LastIndexOfAnyInRange((byte)0, (byte)'?') + 1)].ToArray();
        string utf8 = Encoding.UTF8.GetString(bytes), raw = Encoding.Latin1.GetString(bytes);
        if (2 * utf8.Count(c => c == '\uFFFD') <= utf8.Count(c => !char.IsAscii(c)) || !Regex.IsMatch(raw, NotWestern))
        {
            return null;
        }

        var best = Candidates.Where(candidate => Decodes(candidate.Number, bytes))
            .Select(candidate => (candidate, Share: ShareOf(candidate.Everyday, raw)))
            .Where(scored => scored.Share > 0.5).OrderByDescending(scored => scored.Share).FirstOrDefault().candidate;
        InputFile.Warn?.Invoke($"{name} is not UTF-8, and is read as {best.Name ?? "Windows-1252 (Western)"}. "
            + "If its names come out garbled, save it as UTF-8.");
        return best.Name is null ? null : CodePagesEncodingProvider.Instance.GetEncoding(best.Number);
    }

    private static double ShareOf(string everyday, string raw) =>
        (double)Regex.Matches(raw, everyday).Sum(match => match.Groups[1].Value.Count(c => !char.IsAscii(c)))
            / raw.Count(c => !char.IsAscii(c));

    private static bool Decodes(int number, byte[] bytes) => !CodePagesEncodingProvider.Instance
        .GetEncoding(number, EncoderFallback.ReplacementFallback, new DecoderReplacementFallback("\uFFFD"))!
        .GetString(bytes).Contains('\uFFFD');
}

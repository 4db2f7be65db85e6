using System.Globalization;
using System.Text.RegularExpressions;

namespace Fiducia.Formats.Text;

/// <summary>Reads and writes finite numbers, whatever the culture. Plain decimals take a fast, exact path.</summary>
internal static partial class NumberText
{
    /// <summary>The room that <see cref="Format"/> needs.</summary>
    public const int MaxLength = 32;

    /// <summary>Whole numbers of this many digits, and the powers of ten up to it, are exact doubles.</summary>
    public const int ExactDigits = 15;

    private const int LongestNumber = 400;

    private static readonly string[] MissingWords = ["NaN", "-NaN", "NA", "N/A", "#N/A", "#NV", "<NA>", "null", "None", "-", "\\N"];

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Is this an empty cell, or one of the words that programs write for one?</summary>
    public static bool IsMissing(ReadOnlySpan<char> text)
    {
        foreach (string word in MissingWords)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return text.IsEmpty;
    }

    /// <summary>Reads a finite number. With a decimal point, <c>1,5</c> is refused, never read as 15.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value, char decimalMark = '.')
    {
        bool negative = text is ['-', ..];
        long whole = 0;
        int digits = 0, mark = -1;
        for (int i = negative ? 1 : 0; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9 && digits < ExactDigits)
            {
                whole = 10 * whole + digit;
                digits++;
            }
            else if (text[i] == decimalMark && mark < 0)
            {
                mark = digits;
            }
            else
            {
                return TryParseGeneral(text, out value, decimalMark);
            }
        }

        // Both terms are exact, so the quotient is the correctly rounded value (Clinger's fast path).
        value = (negative ? -whole : whole) / PowersOfTen[mark < 0 ? 0 : digits - mark];
        return digits > 0;
    }

    /// <summary>Writes a finite number as UTF-8, rounded to so many decimals, without trailing zeros. Returns its length.</summary>
    public static int Format(double value, int decimals, Span<byte> destination)
    {
        double scaled = decimals <= ExactDigits ? Math.Abs(value) * PowersOfTen[decimals] : double.PositiveInfinity;
        if (!(scaled < PowersOfTen[ExactDigits]))
        {
            value.TryFormat(destination, out int written, default, CultureInfo.InvariantCulture);
            return written;
        }

        ulong rest = (ulong)(long)(scaled + 0.5);
        int sign = value < 0 && rest > 0 ? 1 : 0;
        for (; decimals > 0 && rest % 10 == 0; decimals--)
        {
            rest /= 10;
        }

        int digits = decimals + 1;
        while (digits <= ExactDigits && (long)rest >= PowersOfTen[digits])
        {
            digits++;
        }

        int length = sign + digits + (decimals > 0 ? 1 : 0), point = decimals > 0 ? length - 1 - decimals : -1;
        destination[0] = (byte)'-';
        for (int i = length - 1; i >= sign; i--)
        {
            if (i == point)
            {
                destination[i--] = (byte)'.';
            }

            (rest, ulong digit) = Math.DivRem(rest, 10);
            destination[i] = (byte)('0' + digit);
        }

        return length;
    }

    /// <summary>The decimals that show a number of this size to so many significant digits.</summary>
    public static int DecimalsFor(double size, int significantDigits)
    {
        const double DigitsPerBit = 0.30103;
        return size == 0 || !double.IsFinite(size)
            ? 0
            : Math.Max(0, significantDigits - 1 - (int)Math.Floor(Math.ILogB(size) * DigitsPerBit));
    }

    private static bool TryParseGeneral(ReadOnlySpan<char> text, out double value, char decimalMark)
    {
        value = 0;
        if (text.Length > LongestNumber)
        {
            return false;
        }

        // Thousands marks are beyond doubt only in whole groups of three, before a decimal mark.
        char otherMark = decimalMark == '.' ? ',' : '.';
        bool grouped = text.ContainsAny(" '’\u00A0\u202F") || text.Contains(otherMark);
        if (grouped && (!Thousands().IsMatch(text) || text.LastIndexOf(decimalMark) < text.LastIndexOf(otherMark)))
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        int length = 0;
        foreach (char c in text)
        {
            if (c == decimalMark || !grouped || char.IsAsciiDigit(c) || c is '-' or '+' or '−')
            {
                plain[length++] = c == decimalMark ? '.' : c == '−' ? '-' : c;
            }
        }

        return double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    [GeneratedRegex(@"^[-+−]?[1-9][0-9]{0,2}([,. '’\u00A0\u202F][0-9]{3})+([.,][0-9]+)?$")]
    private static partial Regex Thousands();
}

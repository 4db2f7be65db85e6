using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Fiducia.Formats.Tables;

/// <summary>One row, split into trimmed cells with their quotes undone (RFC 4180). A space stands for any run of blanks.</summary>
internal sealed class Cells(char separator)
{
    /// <summary>The separator of a table with one column.</summary>
    public const char NoSeparator = '\n';

    private char[] text = new char[256];
    private (int Start, int Length)[] cells = new (int, int)[32];

    public int Count { get; private set; }

    /// <summary>The count without the empty cells at the end.</summary>
    public int UsedCount { get; private set; }

    public ReadOnlySpan<char> this[int index] => index < Count ? text.AsSpan(cells[index].Start, cells[index].Length) : default;

    /// <summary>Returns false if the line ends inside quotes.</summary>
    public bool Split(ReadOnlySpan<char> line)
    {
        line = separator == ' ' ? line.Trim() : line;
        if (text.Length < line.Length + Vector128<ushort>.Count)
        {
            text = new char[2 * line.Length];
        }

        line.CopyTo(text);
        return separator != ' ' && TrySplitBare(line.Length) || SplitAny(line);
    }

    public string[] ToArray() => [.. Enumerable.Range(0, Count).Select(index => this[index].ToString())];

    /// <summary>The usual row, of ASCII with no blanks or quotes, is split eight characters at a time.</summary>
    private bool TrySplitBare(int length)
    {
        Count = UsedCount = 0;
        text.AsSpan(length, Vector128<ushort>.Count).Fill('0');
        ReadOnlySpan<ushort> codes = MemoryMarshal.Cast<char, ushort>(text.AsSpan());
        int start = 0;
        for (int at = 0; at < length; at += Vector128<ushort>.Count)
        {
            var block = Vector128.Create(codes[at..]);
            var separators = Vector128.Equals(block, Vector128.Create((ushort)separator));
            var special = Vector128.GreaterThan(block - Vector128.Create((ushort)'#'), Vector128.Create((ushort)('~' - '#')));
            if (Vector128.AndNot(special, separators) != Vector128<ushort>.Zero)
            {
                return false;
            }

            for (uint found = separators.ExtractMostSignificantBits(); found != 0; found &= found - 1)
            {
                int end = at + BitOperations.TrailingZeroCount(found);
                Add(start, end);
                start = end + 1;
            }
        }

        Add(start, length);
        return true;
    }

    private bool SplitAny(ReadOnlySpan<char> line)
    {
        Count = UsedCount = 0;
        bool closed = true;
        char other = separator == ' ' ? '\t' : separator;
        for (int at = 0; at <= line.Length; at++)
        {
            while (at < line.Length && char.IsWhiteSpace(line[at]) && (line[at] != separator || separator == ' '))
            {
                at++;
            }

            int start = at, end = at;
            if (at < line.Length && line[at] == '"')
            {
                closed = Unquote(line, ref at, ref end);
            }

            int rest = at;
            while (at < line.Length && line[at] != separator && line[at] != other)
            {
                at++;
            }

            if (end != rest)
            {
                line[rest..at].CopyTo(text.AsSpan(end));
            }

            AddTrimmed(start, end + at - rest);
        }

        return closed;
    }

    private bool Unquote(ReadOnlySpan<char> line, ref int at, ref int end)
    {
        for (at++; at < line.Length; at++)
        {
            if (line[at] == '"' && (++at == line.Length || line[at] != '"'))
            {
                return true;
            }

            text[end++] = line[at];
        }

        return false;
    }

    private void AddTrimmed(int start, int end)
    {
        while (end > start && char.IsWhiteSpace(text[end - 1]))
        {
            end--;
        }

        while (start < end && char.IsWhiteSpace(text[start]))
        {
            start++;
        }

        Add(start, end);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int start, int end)
    {
        if (Count == cells.Length)
        {
            Array.Resize(ref cells, 2 * Count);
        }

        cells[Count++] = (start, end - start);
        UsedCount = end > start ? Count : UsedCount;
    }
}

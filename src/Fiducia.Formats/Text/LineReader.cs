namespace Fiducia.Formats.Text;

/// <summary>Streams the lines of a text file, with any encoding and line end, and allocates nothing a line.</summary>
internal sealed class LineReader(Stream stream, string name, bool binaryFollows = false) : IDisposable
{
    public const int MaxLineLength = 4 << 20;

    private readonly TextReader reader = TextFile.Decode(stream, name, binaryFollows);
    private char[] buffer = new char[1 << 16];
    private int start, end;
    private bool afterReturn;

    // Asking a file for its length is a system call.
    private long? length;

    public string Name => name;

    /// <summary>The number of the line just read, from 1.</summary>
    public long LineNumber { get; private set; }

    /// <summary>The line just read is the last and has no line end, as in a file that was cut.</summary>
    public bool IsUnterminated { get; private set; }

    /// <summary>The share of the file read so far, from 0 to 1; 0 for a pipe.</summary>
    public double Progress => (length ??= stream.CanSeek ? stream.Length : 0) > 0 ? stream.Position / (double)length : 0;

    public bool IsSeekable => stream.CanSeek;

    public static LineReader Open(string path) => new(InputFile.Open(path), path);

    /// <summary>Reads a line, which stays valid until the next call.</summary>
    public bool TryRead(out ReadOnlySpan<char> line)
    {
        if (afterReturn && (start < end || Fill()) && buffer[start] == '\n')
        {
            start++;
        }

        int length;
        while ((length = buffer.AsSpan(start, end - start).IndexOfAny('\n', '\r')) < 0 && Fill())
        {
        }

        IsUnterminated = length < 0;
        line = buffer.AsSpan(start, IsUnterminated ? end - start : length);
        afterReturn = !IsUnterminated && buffer[start + length] == '\r';
        start = IsUnterminated ? end : start + length + 1;

        // DOS ends a file with Ctrl-Z, and a power cut can leave zeros. Files joined end to end keep their marks.
        line = (IsUnterminated ? line.TrimEnd("\u001A\0") : line).TrimStart('\uFEFF');
        if (IsUnterminated && line.IsEmpty)
        {
            return false;
        }

        LineNumber++;
        return true;
    }

    /// <summary>The next line that is not blank; null if there is none.</summary>
    public string? NextFilled()
    {
        while (TryRead(out ReadOnlySpan<char> line))
        {
            if (!line.IsWhiteSpace())
            {
                return line.ToString();
            }
        }

        return null;
    }

    public FiduciaException Error(string message) => new($"{name}, line {LineNumber}: {message}");

    public void Dispose() => reader.Dispose();

    private bool Fill()
    {
        buffer.AsSpan(start, end - start).CopyTo(buffer);
        (start, end) = (0, end - start);
        if (end >= MaxLineLength)
        {
            throw new FiduciaException($"{name}, line {LineNumber + 1} has over {MaxLineLength} characters. Is it the right file?");
        }

        if (end == buffer.Length)
        {
            Array.Resize(ref buffer, 2 * end);
        }

        int count = reader.ReadBlock(buffer, end, buffer.Length - end);
        end += count;
        return count > 0;
    }
}

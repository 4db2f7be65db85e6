using System.Text;

namespace Fiducia.Formats.Text;

/// <summary>Decodes text as people save it: gzip or plain; UTF-8, UTF-16 or UTF-32, marked or not; Windows code pages.</summary>
internal static class TextFile
{
    /// <summary>The most characters of a file that is read whole.</summary>
    public const int MaxWholeLength = 128 << 20;

    // The code page is judged from this many bytes.
    private const int SampleBytes = 1 << 16;

    private static readonly Encoding Utf8OrWindows1252 =
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new Windows1252Fallback());

    /// <summary>Decodes a stream, which the reader then owns. In some formats, binary data follows the text.</summary>
    public static TextReader Decode(Stream stream, string name, bool binaryFollows = false)
    {
        try
        {
            var bytes = new PeekedStream(InputFile.Unpack(stream, name), name, SampleBytes);
            Encoding encoding = Detect(bytes.Head, name, binaryFollows);
            return new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: false, bufferSize: 1 << 15);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public static string ReadAllText(string path) => ReadAllText(InputFile.Open(path), path);

    public static string ReadAllText(Stream stream, string name)
    {
        using TextReader reader = Decode(stream, name);
        var text = new StringBuilder();
        char[] block = new char[1 << 14];
        while (reader.Read(block) is > 0 and var count)
        {
            if (text.Append(block, 0, count).Length > MaxWholeLength)
            {
                throw new FiduciaException($"{name} is over {MaxWholeLength >> 20} MB, the limit for this kind of file.");
            }
        }

        return text.ToString();
    }

    private static Encoding Detect(ReadOnlySpan<byte> head, string name, bool binaryFollows) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
        [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] =>
            throw new FiduciaException($"{name} is a workbook or a zip archive, not text. Save it as CSV, or unpack it."),
        _ when binaryFollows => Utf8OrWindows1252,
        _ when head[..Math.Min(head.Length, PeekedStream.UsualHead)].TrimEnd((byte)0).Contains((byte)0) =>
            throw new FiduciaException($"{name} is a binary file, not text."),
        _ => LegacyCodePage.Of(head, name) ?? Utf8OrWindows1252,
    };

    /// <summary>Reads the bytes that are not UTF-8 as Windows-1252, which needs no second pass over the file.</summary>
    private sealed class Windows1252Fallback : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Characters();

        private sealed class Characters : DecoderFallbackBuffer
        {
            private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
            private string text = "";
            private int next;

            public override int Remaining => text.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (text, next) = (Windows1252.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => next < text.Length ? text[next++] : '\0';

            public override bool MovePrevious() => next > 0 && --next >= 0;
        }
    }
}

using System.Text;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Edf;

/// <summary>A signal's place in a data record, in bytes. Its physical value is offset + scale · sample; NaN if unknown.</summary>
internal sealed record EdfSignal(string Label, string Unit, int Samples, int Start, double Scale, double Offset)
{
    public bool IsAnnotations => Label is "EDF Annotations" or "BDF Annotations";
}

/// <summary>The header of an EDF, EDF+, BDF or BDF+ file. A count of −1 records means that it is not known.</summary>
internal sealed record EdfHeader(
    int SampleBytes, bool Discontinuous, long Records, double RecordSeconds, IReadOnlyList<EdfSignal> Signals)
{
    public const int MostRecordBytes = 64 << 20;

    /// <summary>The fixed part has this many bytes, and so has each signal's.</summary>
    private const int PartBytes = 256;

    public int RecordBytes => Signals[^1].Start + Signals[^1].Samples * SampleBytes;

    /// <summary>A table can start with a 0 and spaces too, but then a line end follows soon.</summary>
    public static bool IsSignature(ReadOnlySpan<byte> head) =>
        head is [0xFF, (byte)'B', (byte)'I', (byte)'O', ..]
        || (head.StartsWith("0       "u8) && !head[..Math.Min(head.Length, PartBytes)].ContainsAny((byte)'\n', (byte)'\r'));

    /// <summary>The patient, the date and the stated header size are not used, so no spelling of them can refuse a file.</summary>
    public static EdfHeader Read(Stream stream, string name)
    {
        string head = ReadText(stream, name, PartBytes);
        if (head[0] is not ('0' or '\u00FF'))
        {
            throw new FiduciaException($"{name} is not an EDF or BDF file: it does not start with their version mark.");
        }

        int sampleBytes = head[0] == '0' ? 2 : 3, count = (int)Whole(head[252..], "number of signals", 1, 9999);
        string fields = ReadText(stream, name, count * PartBytes);
        List<EdfSignal> signals = [];
        for (int i = 0, start = 0; i < count; i++)
        {
            // The signals' fields are stored a field at a time: all labels, then all transducers, and so on.
            string Field(int before, int width) => fields.Substring(before * count + i * width, width).Trim(' ', '\0');
            int samples = (int)Whole(Field(216, 8), "number of samples a record", 0, 99_999_999);
            var (low, high, least, most) = (Number(Field(104, 8)), Number(Field(112, 8)), Number(Field(120, 8)),
                Number(Field(128, 8)));
            double scale = (high - low) / (most - least);
            signals.Add(new EdfSignal(Field(0, 16), Field(96, 8), samples, start, scale, low - scale * least));
            if ((start += samples * sampleBytes) > MostRecordBytes)
            {
                throw new FiduciaException(
                    $"{name} has data records of over {MostRecordBytes >> 20} MB. Save it with shorter records.");
            }
        }

        long records = Whole(head[236..244], "number of records", -1, 99_999_999);
        double seconds = Number(head[244..252]) is >= 0 and var length ? length : throw Damaged(head[244..252], "length of a record");
        return new(sampleBytes, head[192..197] is "EDF+D" or "BDF+D", records, seconds, signals);

        long Whole(string text, string what, long least, long most) =>
            Number(text) is var value && double.IsInteger(value) && value >= least && value <= most
                ? (long)value
                : throw Damaged(text, what);

        FiduciaException Damaged(string text, string what) =>
            new($"{name}: the {what}, {Spelling.Quote(text.Trim())}, is not valid. The header is damaged.");
    }

    /// <summary>Some writers put a decimal comma, against the specification.</summary>
    private static double Number(string text) =>
        NumberText.TryParse(text.Trim(' ', '\0').Replace(',', '.'), out double value) ? value : double.NaN;

    private static string ReadText(Stream stream, string name, int length)
    {
        byte[] bytes = new byte[length];
        return stream.ReadAtLeast(bytes, length, throwOnEndOfStream: false) == length
            ? Encoding.Latin1.GetString(bytes)
            : throw new FiduciaException($"{name} is cut short within its header, or is not an EDF or BDF file.");
    }
}

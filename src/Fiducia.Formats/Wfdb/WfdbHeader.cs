using System.Globalization;
using System.Text.RegularExpressions;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Wfdb;

/// <summary>A signal line of a header. The physical value is (sample − baseline) / gain.</summary>
internal sealed record WfdbSignal
{
    public required string File { get; init; }

    public required int Format { get; init; }

    public required int SamplesPerFrame { get; init; }

    /// <summary>The stored frames that come before the signal's first.</summary>
    public required long Skew { get; init; }

    public required long ByteOffset { get; init; }

    public required double Gain { get; init; }

    public required long Baseline { get; init; }

    /// <summary>Null if the signal is not calibrated.</summary>
    public required string? Unit { get; init; }

    public required long InitialValue { get; init; }

    /// <summary>The low 16 bits of the sum of the samples; zero if it is not given.</summary>
    public required long Checksum { get; init; }

    public required string Name { get; init; }
}

/// <summary>A .hea file: a record of signals, or of segments. A length of zero frames means that it is not stated.</summary>
internal sealed partial record WfdbHeader(
    double FrameRate, long Frames, IReadOnlyList<WfdbSignal> Signals, IReadOnlyList<(string Name, long Frames)> Segments)
{
    public const int MostSignals = 1024, MostSegments = 100_000, MostSamplesPerFrame = 4096;

    /// <summary>Stands for the file of a signal, or the name of a segment, that has no samples.</summary>
    public const string Nothing = "~";

    private const double DefaultFrameRate = 250, DefaultGain = 200;
    private const long MostFrames = 1L << 48;

    /// <summary>It lists more or fewer signals than it announces, so only the files' lengths tell how they interleave.</summary>
    public bool MiscountsSignals { get; init; }

    public static WfdbHeader Read(string path, Action<string>? warn = null) => Read(InputFile.Open(path), path, warn);

    /// <summary>The base time and date are not used, so no spelling of them can refuse a record.</summary>
    /// <remarks>With no one to warn, fewer lines than it announces are an error.</remarks>
    public static WfdbHeader Read(Stream stream, string name, Action<string>? warn = null)
    {
        using var lines = new LineReader(stream, name);
        string[] record = NextFields(lines, 5) ?? throw EndsEarly(lines, "record");
        long signalCount = Integer(lines, record.ElementAtOrDefault(1) ?? "", "number of signals", 0, MostSignals);
        double rate = record.Length > 2 ? Number(lines, record[2].Split('/')[0], "sampling frequency") : DefaultFrameRate;
        long frames = record.Length > 3 ? Integer(lines, record[3], "number of samples", 0, MostFrames) : 0;
        if (rate <= 0)
        {
            throw lines.Error("the sampling frequency must be positive.");
        }

        if (record[0].Split('/') is [_, var segments])
        {
            int count = (int)Integer(lines, segments, "number of segments", 1, MostSegments);
            return new(rate, frames, [], Listed("segment", count, 3, MostSegments, (fields, _) => Segment(lines, fields)));
        }

        List<WfdbSignal> signals = Listed("signal", signalCount, 9, MostSignals, (fields, index) => Signal(lines, fields, index));
        return new(rate, frames, signals, []) { MiscountsSignals = signals.Count != signalCount };

        // Past the announced count, a line without a number in its second place is a note.
        List<T> Listed<T>(string what, long announced, int width, int most, Func<string[], int, T> parse)
        {
            List<T> found = [];
            while (found.Count < most && NextFields(lines, width) is { } fields
                && (found.Count < announced || fields is [_, var second, ..] && FormatField().IsMatch(second)
                    && (what == "segment" ? fields.Length == 2 : fields[0].Contains('.'))))
            {
                found.Add(parse(fields, found.Count));
            }

            if (found.Count < announced && (found.Count == 0 || warn is null || what == "signal" && frames == 0))
            {
                throw EndsEarly(lines, what);
            }

            if (found.Count != announced)
            {
                warn?.Invoke(
                    FormattableString.Invariant($"{name} announces {announced} {what}s, but lists {found.Count}. Those are read."));
            }

            return found;
        }
    }

    private static FiduciaException EndsEarly(LineReader lines, string what) =>
        new($"{lines.Name} ends where a WFDB header needs a {what} line. Check that the file is whole.");

    private static (string, long) Segment(LineReader lines, string[] fields) =>
        (LocalName(lines, fields[0]), Integer(lines, fields.ElementAtOrDefault(1) ?? "", "segment's length", 0, MostFrames));

    /// <summary>file format[xN][:skew][+offset] gain[(baseline)][/unit] bits zero initial checksum block description</summary>
    private static WfdbSignal Signal(LineReader lines, string[] fields, int index)
    {
        string Field(int place, string fallback = "0") => fields.ElementAtOrDefault(place) ?? fallback;
        long Whole(string text, string what) => Integer(lines, text, what, int.MinValue, uint.MaxValue);
        var (format, scale) = (FormatField().Match(Field(1, "")), GainField().Match(Field(2)));
        if (!format.Success || !scale.Success)
        {
            throw lines.Error("a signal line should start with a file, a format and a gain, as in '100.dat 212 200(0)/mV'.");
        }

        string Part(string group, string fallback) => format.Groups[group].Success ? format.Groups[group].Value : fallback;
        double gain = Number(lines, scale.Groups["gain"].Value, "gain");
        return new WfdbSignal
        {
            File = LocalName(lines, fields[0]),
            Format = (int)Integer(lines, Part("format", ""), "format", 0, 9999),
            SamplesPerFrame = (int)Math.Max(1, Integer(lines, Part("x", "1"), "number of samples a frame", 0, MostSamplesPerFrame)),
            Skew = Integer(lines, Part("skew", "0"), "skew", 0, 1_000_000),
            ByteOffset = Integer(lines, Part("offset", "0"), "byte offset", 0, MostFrames),
            Gain = gain == 0 ? DefaultGain : gain,
            Baseline = Whole(scale.Groups["baseline"].Success ? scale.Groups["baseline"].Value : Field(4), "baseline"),
            Unit = gain == 0 ? null : scale.Groups["unit"].Value is { Length: > 0 } unit ? unit : "mV",
            InitialValue = Whole(Field(5, Field(4)), "initial value"),
            Checksum = long.TryParse(Field(6), CultureInfo.InvariantCulture, out long checksum) ? checksum : 0,
            Name = Field(8, FormattableString.Invariant($"signal {index}")),
        };
    }

    private static string[]? NextFields(LineReader lines, int most)
    {
        while (lines.TryRead(out var line))
        {
            if (line.Trim() is [not '#', ..] text)
            {
                return text.ToString()
                    .Split([' ', '\t'], most, StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            }
        }

        return null;
    }

    /// <summary>A header from elsewhere must not make us open files outside its folder.</summary>
    private static string LocalName(LineReader lines, string name) =>
        Path.IsPathRooted(name) || name.Split('/', '\\').Contains("..") || name.Any(char.IsControl)
            ? throw lines.Error($"{Spelling.Quote(name)} is not a file in the header's folder. Put the file there and name it alone.")
            : name;

    private static double Number(LineReader lines, string text, string what) =>
        NumberText.TryParse(text, out double value)
            ? value
            : throw lines.Error($"the {what} {Spelling.Quote(text)} is not a number.");

    private static long Integer(LineReader lines, string text, string what, long least, long most) =>
        NumberText.TryParse(text, out double value) && double.IsInteger(value) && value >= least && value <= most
            ? (long)value
            : throw lines.Error(FormattableString.Invariant(
                $"the {what} {Spelling.Quote(text)} should be a whole number from {least} to {most}."));

    [GeneratedRegex(@"^(?<format>\d+)(x(?<x>\d+)|:(?<skew>\d+)|\+(?<offset>\d+)){0,3}$")]
    private static partial Regex FormatField();

    [GeneratedRegex(@"^(?<gain>[^(/]+)(\((?<baseline>[^)]+)\))?(/(?<unit>.*))?$")]
    private static partial Regex GainField();
}

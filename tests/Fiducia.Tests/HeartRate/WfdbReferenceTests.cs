using System.Globalization;
using Fiducia.Formats.Text;
using Fiducia.Formats.Wfdb;

namespace Fiducia.Tests.HeartRate;

/// <summary>Holds the readers against what WFDB's own tools print for the reference data.</summary>
public class WfdbReferenceTests
{
    [Theory]
    [InlineData("record-1a", "test01_00s", 0, null, false)]
    [InlineData("record-1f.gz", "binformats", 0, null, false)]
    [InlineData("record-2c", "100_3chan", 0, null, true)]
    [InlineData("record-1b", "a103l", 12500, new[] { 2, 0 }, true)]
    [InlineData("record-1b", "a103l-no-len", 12500, new[] { 2, 0 }, true)]
    [InlineData("record-1d", "3000003_0003", 125, new[] { 1 }, true)]
    [InlineData("record-2b", "../mitdb/100", 1, new[] { 1 }, false)]
    [InlineData("record-2d", "310derive", 2, null, false)]
    [InlineData("record-2e", "311derive", 1, null, true)]
    [InlineData("record-4a", "test01_00s_skewframe", 0, null, false)]
    [InlineData("record-4c", "03700181", 1000, new[] { 0, 2 }, true)]
    [InlineData("record-multi-variable-d", "multi-segment/p000878/p000878-2137-10-26-16-57", 3550, new[] { 0, 1 }, false)]
    public void Samples_match(string expected, string record, int first, int[]? channels, bool physical)
    {
        using var reader = new WfdbReader(Data($"{record}.hea"),
            record.Contains("p000878", StringComparison.Ordinal) ? Recordings.Ignore : Recordings.NoWarning);
        double[][] signals = reader.ReadAll();
        foreach (var (row, cells) in Rows(expected).Index())
        {
            foreach (var (column, channel) in (channels ?? Enumerable.Range(0, signals.Length)).Index())
            {
                // The tools average a frame's samples as integers, and print an invalid one as the format's lowest value.
                var signal = reader.Layout[channel];
                var frame = signals[channel].AsSpan((first + row) * signal.SamplesPerFrame, signal.SamplesPerFrame).ToArray();
                double digital = Math.Truncate(frame.Average(value => Math.Round(value * signal.Gain + signal.Baseline)));
                double actual = physical ? (digital - signal.Baseline) / signal.Gain : double.IsNaN(digital) ? -128 : digital;
                Assert.Equal(double.Parse(cells[column], CultureInfo.InvariantCulture), actual, 1e-7);
            }
        }
    }

    [Theory]
    [InlineData("310derive_2", 1020)]
    [InlineData("310derive_3", 1018)]
    [InlineData("311derive_2", 1020)]
    [InlineData("311derive_3", 1019)]
    [InlineData("311derive_4", 1018)]
    [InlineData("multi-segment/041s/041s", 8000)]
    [InlineData("multi-segment/s25047/s25047-2704-05-04-10-44", 543240)]
    [InlineData("multi-segment/s25047/s25047-2704-05-04-10-44n", 72)]
    public void A_record_is_read_to_its_end_and_matches_its_checksums(string record, int samples)
    {
        using var reader = new WfdbReader(Data($"{record}.hea"), Recordings.NoWarning);
        Assert.Equal(samples, reader.ReadAll()[0].Length);
    }

    [Theory]
    [InlineData("ann-1", "../mitdb/100.atr")]
    [InlineData("ann-2", "12726.anI")]
    [InlineData("ann-3", "1003.atr")]
    public void Annotations_match(string expected, string file)
    {
        const string Symbols = " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
        using var stream = File.OpenRead(Data(file));
        var actual = WfdbAnnotations.Read(stream, file).Where(each => each is not { Sample: 0, Code: WfdbAnnotation.Note });
        Assert.Equal(
            Rows(expected).Select(cells => string.Join(' ', cells[1..])),
            actual.Select(each =>
                $"{each.Sample} {Symbols[each.Code]} {each.Subtype} {each.Channel} {each.Number} {each.Text}".Trim()));
    }

    private static string Data(string name) => Repository.Data("heart", "wfdb-formats", name);

    private static IEnumerable<string[]> Rows(string name) => TextFile.ReadAllText(Data($"expected/{name}"))
        .Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Select(line => line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
}

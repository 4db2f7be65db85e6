using System.Text;
using Fiducia.Formats.Edf;

namespace Fiducia.Tests.HeartRate;

public class EdfTests
{
    private const double Missing = double.NaN;

    private readonly List<string> warnings = [];

    [Theory]
    [InlineData(false, "2")]
    [InlineData(true, "2")]
    [InlineData(false, "-1")]
    public void Samples_are_scaled_and_a_signal_without_a_range_blocks_nothing(bool bdf, string count)
    {
        using var reader = Open(Build(bdf, "", count, "+0", "+0.5"));
        Assert.Equal([("ECG", 4.0, true), ("Broken", 2.0, false)],
            reader.Signals.Select(each => (each.Name, each.Rate, each.Problem is null)));
        Assert.Equal([8, 13, 8, 13], reader.ReadAll()[0]);
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData(false, "EDF+D")]
    [InlineData(true, "BDF+D")]
    public void An_interruption_is_a_gap(bool bdf, string kind) =>
        Assert.Equal(
            [8, 13, Missing, Missing, Missing, 8, 13, 8, 13], Open(Build(bdf, kind, "3", "+0.1", "+1.35", "+1.85")).ReadAll()[0]);

    [Theory]
    [InlineData("+0.2", "starts before")]
    [InlineData("+9999999", "limit of 7 days")]
    [InlineData("soon", "no start time")]
    public void A_bad_onset_is_named(string onset, string message)
    {
        var error = Assert.Throws<FiduciaException>(() => Open(Build(false, "EDF+D", "2", "+0", onset)).ReadAll());
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_cut_file_gives_its_whole_records_and_a_warning()
    {
        Assert.Equal([8, 13], Open(Build(false, "EDF+C", "2", "+0", "+0.5")[..^3]).ReadAll()[0]);
        Assert.Contains("cut short", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void Fuzzed_files_are_read_or_refused() =>
        Fuzz.Run(Build(false, "EDF+D", "2", "+0", "+3"), bytes => Open(bytes).ReadAll(100_000));

    [Theory]
    [InlineData("test_generator.bdf", 5)]
    [InlineData("test_generator_datarec_generator_2.bdf", 2.5)]
    public void A_reference_sine_has_the_frequency_in_its_name(string file, double hertz)
    {
        using var reader = Open(File.ReadAllBytes(Repository.Data("heart", "edf", file)));
        double[] sine = reader.ReadAll()[0];
        double middle = sine.Average();
        int rises = sine.Zip(sine.Skip(1)).Count(pair => pair.First <= middle && pair.Second > middle);
        Assert.Equal(hertz, rises / (sine.Length / reader.Signals[0].Rate), 0.05);
    }

    [Theory]
    [InlineData("short_psg.edf", 7, 300)]
    [InlineData("test_subsecond.edf", 1, 698)]
    [InlineData("test_utf8.edf", 1, 698)]
    [InlineData("SC4001EC-Hypnogram.edf", 0, 0)]
    [InlineData("test_edfann.edf", 0, 0)]
    public void The_reference_files_are_read_whole(string file, int signals, double seconds)
    {
        using var reader = Open(File.ReadAllBytes(Repository.Data("heart", "edf", file)));
        Assert.Equal(
            Enumerable.Repeat(seconds, signals), reader.ReadAll().Select((samples, i) => samples.Length / reader.Signals[i].Rate));
        Assert.Empty(warnings);
    }

    /// <summary>Half-second records of an ECG that reads 10 + sample, a signal with no digital range, and the onsets.</summary>
    private static byte[] Build(bool bdf, string kind, string count, params string[] onsets)
    {
        static string Fields(int width, params string[] values) => string.Concat(values.Select(value => value.PadRight(width)));
        string header = Fields(8, bdf ? "\u00FFBIOSEMI" : "0") + Fields(80, "X", "X") + Fields(8, "99.99.yy", "00:00:00", "1024")
            + Fields(44, kind)
            + Fields(8, count, "0.5") + Fields(4, "3") + Fields(16, "ECG", "Broken", bdf ? "BDF Annotations" : "EDF Annotations")
            + Fields(80, "", "", "") + Fields(8, "mV", "", "", "-90", "0", "0", "110", "1", "1", "-100", "0", "0", "100", "0", "1")
            + Fields(80, "", "", "") + Fields(8, "2", "1", "8") + Fields(32, "", "", "");
        string samples = bdf ? "\u00FE\u00FF\u00FF\u0003\0\0\0\0\0" : "\u00FE\u00FF\u0003\0\0\0";
        return Encoding.Latin1.GetBytes(header
            + string.Concat(onsets.Select(onset => samples + $"{onset}\u0014\u0014".PadRight(bdf ? 24 : 16, '\0'))));
    }

    private EdfReader Open(byte[] bytes) => new(new MemoryStream(bytes), "x.edf", warnings.Add);
}

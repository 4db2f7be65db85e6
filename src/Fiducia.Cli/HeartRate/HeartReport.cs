using System.Runtime.InteropServices;
using Fiducia.Formats.Text;
using Fiducia.HeartRate;
using Fiducia.Jobs.HeartRate;

namespace Fiducia.Cli.HeartRate;

internal static class HeartReport
{
    public static void Fill(ReportPage page, HeartTotals results, HeartScore? score, HeartPreview view, HeartRateMethod method)
    {
        page.Title = "Heart rate";
        page.Figure(
                "Mean rate",
                results.MeanRate is { } mean ? $"{mean:0.0} bpm" : "none",
                results.MeanRate is null ? null : $"smoothed from {results.LowestRate:0} to {results.HighestRate:0}")
            .Figure("Beats", $"{results.Beats}", $"in {results.Seconds} s")
            .Figure("Rate known", $"{100 * results.Reported:0.#}%", "of the time")
            .Figure("No rate", $"{results.Seconds - results.SecondsOf(HeartRateStatus.Ok)} s", Reasons(results));
        if (score is { F1: { } f1 })
        {
            page.Figure("Against the truth", $"F1 {100 * f1:0.0#}%", $"{score.Missed} beats missed, {score.False} false"
                + (score.RateError is { } error ? $"; rate off by {error:0.00} bpm" : ""));
        }

        page.Script(
            "Rates, weights and waveforms", "heart-view.js", Data(view, score, results.Dropped), Explain(results, view, method))
            .Table(
                "Channels",
                ["channel", "kind", "samples a second", "mean weight", "mean quality", "delay at the end (s)"],
                results.Channels.Select(each => (object?[])
                    [each.Channel.Name, each.Channel.Kind, each.Channel.SampleRate, Round(each.Weight), Round(each.Quality),
                        Round(each.Delay)]));
        if (results.Dropped.Count > 0)
        {
            page.Table(
                results.Dropped.Count < HeartTotals.MostSpans ? "Spans without a rate" : $"The first {HeartTotals.MostSpans} spans without a rate",
                ["from (s)", "length (s)", "status"],
                results.Dropped.Select(span => (object?[])[span.Start, span.End - span.Start, span.Status]));
        }
    }

    private static string Reasons(HeartTotals results) => string.Join(", ", Enum.GetValues<HeartRateStatus>()
        .Where(status => status != HeartRateStatus.Ok && results.SecondsOf(status) > 0)
        .Select(status => $"{Spelling.Of(status)} {results.SecondsOf(status)} s"));

    private static object Data(HeartPreview view, HeartScore? score, IEnumerable<DroppedSpan> dropped) => new
    {
        times = view.Rates.Select(sample => sample.Time),
        rate = view.Rates.Select(sample => sample.Rate),
        deviation = view.Rates.Select(sample => sample.RateDeviation),
        smoothed = view.Rates.Select(sample => sample.SmoothedRate),
        truth = score is null ? null : view.Rates.Select(sample => score.RateAt(sample.Time)),
        beats = view.Beats,
        dropped,
        stretch = view.HasWaves ? new[] { view.Stretch.From, view.Stretch.To } : null,
        channels = view.Channels.Select((channel, i) => new
        {
            name = channel.Name,
            unit = channel.Unit,
            rate = view.Rates.Select(sample => sample.Channels[i].Rate),
            weight = view.Rates.Select(sample => Math.Round(sample.Channels[i].Weight, 3)),
            wave = view.Waves[i] is { } wave ? Data(wave) : null,
        }),
    };

    /// <summary>The rate goes as text, since the page's numbers are rounded and an error in it would add up.</summary>
    private static object Data(HeartPreview.Wave wave) => new
    {
        start = wave.Start,
        rate = FormattableString.Invariant($"{wave.Rate:R}"),
        floats = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(wave.Points)).ToArray(),
    };

    private static double? Round(double? value) => value is { } known ? Math.Round(known, 2) + 0.0 : null;

    private static string Explain(HeartTotals results, HeartPreview view, HeartRateMethod method) =>
        (method == HeartRateMethod.Beats
            ? "A channel's weight is its share of the evidence for the fused beats. "
            : "A channel's weight is its inverse squared innovation, as a share. ")
        + "The bars on the fused rate are its 95 % interval. Shaded spans have no rate: red for artefact, amber for no beats, "
        + "purple for conflict, blue for too fast, grey for no signal. "
        + (view.RateStride > 1 ? $"One second in {view.RateStride} is drawn; rate.csv has them all. " : "")
        + (view.HasWaves ? "Click a rate to see the waveforms there, with a line at each fused beat. Drag to zoom. " : "")
        + (view.HasWaves && view.Stretch.To - view.Stretch.From < results.Seconds - 1
            ? $"The waveforms cover {view.Stretch.From:0} to {view.Stretch.To:0} s; --view-from shows another stretch."
            : "");
}

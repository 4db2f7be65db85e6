using Fiducia.Formats.Tables;
using Fiducia.Formats.Wfdb;
using Fiducia.HeartRate;

namespace Fiducia.Jobs.HeartRate;

/// <summary>Writes an estimator's results as they come.</summary>
internal sealed class HeartTables : IDisposable
{
    private const int TimeDecimals = 4, RateDecimals = 2, DeviationDecimals = 3;

    private readonly TableWriter beats, rates, channelRates;
    private readonly WfdbAnnotationWriter annotations;

    /// <summary>The annotations count samples of the clock, in hertz, from the start.</summary>
    public HeartTables(OutputFolder output, HeartChannel[] channels, HeartRateEstimator estimator, double start, double clock)
    {
        beats = output.Table("beats.csv", [ColumnNames.Time, "rr_s"]);
        rates = output.Table(
            "rate.csv", [ColumnNames.Time, "rate_bpm", "smoothed_bpm", ColumnNames.Status, "rate_sd_bpm", "smoothed_sd_bpm"]);
        channelRates = output.Table("channels.csv", [ColumnNames.Time, "channel", "rate_bpm", "weight", "quality"]);
        annotations = new WfdbAnnotationWriter(File.Create(output.PathFor("beats.qrs")), clock);
        estimator.BeatFound += beat =>
        {
            beats.Number(beat.Time, TimeDecimals).Number(beat.Interval, TimeDecimals).EndRow();
            annotations.Write(beat.Time - start);
        };
        estimator.RateFound += sample =>
        {
            rates.Number(sample.Time).Number(sample.Rate, RateDecimals).Number(sample.SmoothedRate, RateDecimals)
                .Word(sample.Status)
                .Number(sample.RateDeviation, DeviationDecimals).Number(sample.SmoothedRateDeviation, DeviationDecimals).EndRow();
            for (int i = 0; i < channels.Length; i++)
            {
                var part = sample.Channels[i];
                channelRates.Number(sample.Time).Text(channels[i].Name).Number(part.Rate, RateDecimals)
                    .Number(part.Weight, 3).Number(part.Quality, 2).EndRow();
            }
        };
    }

    public void Dispose()
    {
        beats.Dispose();
        rates.Dispose();
        channelRates.Dispose();
        annotations.Dispose();
    }
}

using Fiducia.Catheters;
using Fiducia.Formats.Tables;
using Fiducia.HeartRate;

namespace Fiducia.Live;

/// <summary>Finds beats in the waveforms, for the heart rate and for gating.</summary>
internal sealed class HeartStage : IStage
{
    private const int IntervalsAveraged = 5;

    // In seconds: the longest pause that still has a rate, and the length of the trace on the page.
    private const double LongestPause = 4, TraceSeconds = 5;
    private const double TraceRate = 125;

    private readonly EcgSetup setup;
    private readonly Board board;
    private readonly Publisher publisher;
    private readonly StampedRows finder;
    private readonly Queue<double> intervals = [], trace = [];
    private TableWriter? waveforms, beats;
    private Moment? latest;
    private HeartRateSample? provisional;
    private double lastRow = double.NegativeInfinity, lastBeat, nextReport;
    private long rowCount;

    public HeartStage(EcgSetup setup, Board board, Publisher publisher)
    {
        (this.setup, this.board, this.publisher) = (setup, board, publisher);
        finder = new StampedRows(setup.Channels, setup.Rate, estimator =>
        {
            estimator.BeatFound += Found;
            estimator.ProvisionalBeatFound += beat => publisher.PublishProvisional(beat, latest!.Value);
            estimator.ProvisionalRateFound += sample => publisher.PublishProvisional(provisional = sample);
        });
    }

    public event Action<Heartbeat>? BeatFound;

    /// <summary>
    /// The confirmed rate, the provisional one and the last seconds of the first channel; none when the signal is stale.
    /// Safe from any thread.
    /// </summary>
    public (double? Rate, HeartRateSample? Provisional, double[] Trace) Read()
    {
        lock (trace)
        {
            bool fresh = latest?.Age <= board.StaleSeconds,
                beating = intervals.Count > 0 && lastRow - lastBeat <= LongestPause + finder.Latency;
            return (fresh && beating ? 60 / intervals.Average() : null, fresh ? provisional : null, fresh ? [.. trace] : []);
        }
    }

    public void RecordIn(RecordingFolder folder)
    {
        waveforms = folder.Table(StudyRecording.EcgName, [ColumnNames.Time, .. setup.Channels.Select(channel => channel.Name)]);
        beats = folder.Table("beats.csv", [ColumnNames.Time]);
    }

    // A message is stamped with the time of its last row.
    public void Take(Input input, double arrival)
    {
        if (input.Channel.Kind != ChannelKind.Ecg)
        {
            return;
        }

        lock (trace)
        {
            int width = input.Channel.Columns, rows = input.Values.Length / width;
            latest = input.When;
            for (int row = 0; row < rows; row++)
            {
                double time = SessionClock.Rounded(input.When.Time - (rows - 1 - row) / setup.Rate);
                AddRow(lastRow = Math.Max(time, lastRow), input.Values.AsSpan(row * width, width));
            }
        }
    }

    public void Advance(double now)
    {
        if (now >= nextReport)
        {
            nextReport = now + 1;
            publisher.PublishHeartRate(Read().Rate ?? double.NaN);
        }
    }

    public void Finish() => finder.Finish();

    private void AddRow(double time, ReadOnlySpan<double> row)
    {
        waveforms?.Number(time).Exact(row).EndRow();
        finder.Add(time, row);
        int every = (int)Math.Ceiling(setup.Rate / TraceRate);
        if (rowCount++ % every == 0)
        {
            Keep(trace, row[0], TraceSeconds * setup.Rate / every);
        }
    }

    private void Found(Heartbeat beat)
    {
        lock (trace)
        {
            lastBeat = beat.Time;
            if (beat.Interval is { } interval)
            {
                Keep(intervals, interval, IntervalsAveraged);
            }
            else
            {
                intervals.Clear();
            }
        }

        beats?.Number(beat.Time).EndRow();
        BeatFound?.Invoke(beat);
    }

    private static void Keep(Queue<double> latest, double value, double most)
    {
        latest.Enqueue(value);
        _ = latest.Count > most && latest.TryDequeue(out _);
    }
}

using System.CommandLine;
using Fiducia.Formats.Waveforms;
using Fiducia.Formats.Wfdb;
using Fiducia.HeartRate;

namespace Fiducia.Cli.Commands;

internal sealed class HeartRateCommand
{
    /// <summary>Hertz: the clock of the annotations made from beat times.</summary>
    private const double BeatClock = 1000;

    private readonly Option<double?> rate = CommandOptions.OptionalNumber(
        "--rate", "Samples a second of a table. It overrules a time column.", min: 1, max: ChannelSetup.HighestRate);

    private readonly Option<HeartChannelChoice?> channels = CommandOptions.Parsed<HeartChannelChoice?>(
        "--channels",
        "Uses only these channels, by name or number from 1, each with =ecg, =pleth or =pressure if its name does not say: II,4=pleth.",
        "LIST",
        HeartChannelChoice.Parse);

    private readonly Option<HeartRateMethod> method = CommandOptions.Choice(
        "--method", "Fuse the beats, or weigh the channels' rates by their innovations as WO 01/97059 does.", HeartRateMethod.Beats);

    private readonly Option<bool> adaptive = CommandOptions.Flag(
        "--adaptive-q", "With --method innovation, adapts each filter's Q to the rhythm.");

    private readonly Option<double> longest = CommandOptions.Number(
        "--longest-interval", "A longer pause, in seconds, has the status no-beats.", new HeartRateOptions().LongestInterval, 1, 60);

    private readonly Option<bool> anySize = CommandOptions.Flag(
        "--ignore-units", "Accepts beats of any size, for a file whose signals are not in the units that it states.");

    private readonly Option<double?> viewFrom = CommandOptions.OptionalNumber(
        "--view-from", "Where the report's waveforms start, in seconds, if the recording is too long to show whole.");

    public static Command Create()
    {
        var command = new HeartRateCommand();
        return Analysis.Create(
            "rate",
            "Finds the beats and the heart rate, fusing ECG, pleth and pressure channels.",
            ("RECORD", "A WFDB record, an EDF or BDF file, a table of waveforms, or a table or WFDB annotations of beat times."),
            [
                command.rate, command.channels, command.method, command.adaptive, command.longest, command.anySize, command.viewFrom,
                CommandOptions.Columns(),
            ],
            command.Run).WithExample("fiducia heart rate examples/heart/monitor.hea -o out/heart");
    }

    private void Run(Job job)
    {
        if (job.Get(adaptive) && job.Get(method) != HeartRateMethod.Innovation)
        {
            throw new UsageException("--adaptive-q needs --method innovation.");
        }

        using var recording = HeartRecording.Open(job.Input, job.Get(rate), job.TableOptions);
        var (waveforms, beats) = recording;
        if (job.Has(rate) && waveforms is not (null or WaveformTable))
        {
            job.Warn("--rate is not used, since the file states its sample rates.");
        }

        var choice = job.Get(channels) ?? new([]);
        var chosen = waveforms is null ? choice.From(beats!, job) : choice.From(waveforms.Signals, job);
        HeartChannel[] used = [.. chosen.Select(each => job.Get(anySize) ? each.Channel with { Unit = null } : each.Channel)];
        var channelOf = chosen.Index().ToDictionary(each => each.Item.Signal, each => each.Index);

        // Beat times that count from zero keep that origin; clock times start at their first whole second.
        double start = waveforms?.StartTime ?? (beats!.Beats[0].Time is >= 0 and < 60 ? 0 : Math.Floor(beats.Beats[0].Time));
        var estimator = new HeartRateEstimator(used, Options(job, start));
        var results = new HeartResults(used, estimator);
        var view = job.WantsReport ? new HeartView(used, start, job.Get(viewFrom) ?? start, estimator) : null;
        double clock = (waveforms as WfdbReader)?.FrameRate ?? used.Max(channel => channel.SampleRate) ?? BeatClock;
        using (new HeartTables(job.Output, used, estimator, start, clock))
        {
            waveforms?.Read([.. chosen.Select(each => each.Signal)], (signal, samples) =>
            {
                job.Progress("Finding beats", waveforms.Progress);
                view?.Add(channelOf[signal], samples);
                estimator.Push(channelOf[signal], samples);
            });
            foreach (var (index, beat) in (beats?.Beats ?? []).Index().Where(each => channelOf.ContainsKey(each.Item.Channel)))
            {
                job.Progress("Fusing beats", (double)index / beats!.Beats.Count);
                estimator.PushBeat(channelOf[beat.Channel], beat.Time);
            }

            estimator.Finish();
        }

        results.Summarize(job, job.Get(method));
        if (view is not null)
        {
            HeartReport.Fill(job.Report, results, view, job.Get(method));
        }
    }

    private HeartRateOptions Options(Job job, double start) => new()
    {
        Method = job.Get(method),
        StartTime = start,
        LongestInterval = job.Get(longest),
        Innovation = new() { AdaptProcessVariance = job.Get(adaptive) },
    };
}

using System.CommandLine;
using Fiducia.Formats.Arrays;
using Fiducia.Formats.Tables;
using Fiducia.Magnetometers;

namespace Fiducia.Cli.Commands;

internal static class ArrayTrackCommand
{
    public static Command Create()
    {
        var shift = CommandOptions.Number(
            "--wander-mm", "How far a sensor may wander in a second, on each axis.", 1, min: 0, max: 100);
        var turn = CommandOptions.Number("--wander-deg", "How far it may turn in a second, about each axis.", 1, min: 0, max: 90);
        var window = CommandOptions.Number("--window", "Seconds of a long sine that make one frame.", 0.5, min: 0.02, max: 60);
        var flags = new ArrayFitFlags();
        return Analysis.Create(
            "track", "Follows moving sensors, and coils on the head.", ArrayLocateCommand.Input,
            [shift, turn, window, .. flags.All, CommandOptions.Columns()], job =>
            {
                var input = new ArrayInput(job.InputFileNamed("array.json"), job.TableOptions);
                using var frames = input.Frames(job.Get(window), share => job.Progress("Tracking", share)).GetEnumerator();
                (List<AmplitudeFrame> taken, List<FieldAmplitude> sweep) = ArrayTracker.FirstSweep(input.Setup, frames);
                var start = new ArrayFit(input.Setup, sweep, flags.Read(job), job.Progress("Fitting the first sweep"));
                ArraySolution first = start.ToSolution();
                var tracker = new ArrayTracker(start, new Wander(job.Get(shift), double.DegreesToRadians(job.Get(turn))));
                var history = new TrackHistory(first, taken[^1].Time);
                Follow(job, taken.Concat(Rest(frames)).Select(tracker.Step), history, input.Setup);

                first = ArrayLocateCommand.WithClipped(first, input);
                job.Say("The first sweep:");
                ArrayLocateCommand.Describe(job, first);
                job.Summarize(new
                {
                    frames = history.Frames,
                    rejected_pairs = tracker.Rejected,
                    lost_poses = history.Lost,
                    largest_shift_mm = history.LargestShift,
                });
                job.Say($"Tracked {history.Frames} frames. The largest shift was {history.LargestShift:G3} mm.");
                if (history.Lost > 0)
                {
                    job.Warn($"{history.Lost} poses are left empty, because most of their amplitudes disagreed. "
                        + "If the sensors move fast, raise --wander-mm and --wander-deg.");
                }

                if (job.WantsReport)
                {
                    job.Report.Title = "Sensor tracking";
                    history.AddTo(job.Report);
                    new ArrayReport(input.Setup, first).AddCharts(job.Report.Heading("The first sweep"));
                }
            }).WithExample("fiducia array track examples/array/moving/array.json -o out/array-track");
    }

    private static IEnumerable<AmplitudeFrame> Rest(IEnumerator<AmplitudeFrame> frames)
    {
        while (frames.MoveNext())
        {
            yield return frames.Current;
        }
    }

    private static void Follow(Job job, IEnumerable<TrackedFrame> frames, TrackHistory history, ArraySetup setup)
    {
        using var sensors = job.Output.Table("track.csv", [ColumnNames.Time, .. ArrayWriter.SensorColumns]);
        using var coils = setup.Sources.Any(source => source.SourceToHelmet is null)
            ? job.Output.Table("coils.csv", [ColumnNames.Time, .. ArrayWriter.CoilColumns])
            : null;
        foreach (TrackedFrame frame in frames)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            history.Add(frame);
            frame.Sensors.ToList().ForEach(sensor => sensors.Number(frame.Time).Sensor(sensor));
            frame.Coils.ToList().ForEach(coil => coils!.Number(frame.Time).Coil(coil));
        }
    }
}

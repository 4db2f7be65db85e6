using System.CommandLine;
using Fiducia.Formats.Arrays;
using Fiducia.Formats.Tables;
using Fiducia.Magnetometers;
using Fiducia.Simulation.Magnetometers;

namespace Fiducia.Cli.Commands;

internal static class ArraySimulateCommand
{
    private const int LeastSensorsForFaults = 12;
    private const long MostValues = 200_000_000;

    public static Command Create()
    {
        var defaults = new HelmetOptions();
        var sensors = CommandOptions.Integer("--sensors", "How many sensors.", defaults.Sensors, min: 1, max: ArraySetup.MostMembers);
        var axes = CommandOptions.Integer("--axes", "The axes of each: 3 is x, y and z, 2 is y and z, 1 is z.", 3, min: 1, max: 3);
        var scheme = CommandOptions.Choice(
            "--drive", "Demodulated amplitudes, or a raw recording driven in one of three ways.", DriveScheme.Amplitudes);
        var external = CommandOptions.Integer(
            "--external", "Uses this many three-coil sources at known poses, and not the sensors' coils.", 0, max: 64);
        var head = CommandOptions.Integer("--head-coils", "Adds this many coils on the head, to be found.", 0, max: 64);
        var noise = CommandOptions.Number("--noise", "The noise of an amplitude, in pT.", defaults.NoisePicotesla, min: 0, max: 1e6);
        var axisError = CommandOptions.Number(
            "--axis-error", "How far each channel and coil leans, in degrees RMS.", 0, min: 0, max: 10);
        var sizeError = CommandOptions.Number(
            "--coil-size-error", "By how many per cent the coils are larger than stated.", 0, min: -50, max: 50);
        var faults = CommandOptions.Flag("--faults", "Adds a dead, a reversed and a saturated channel, and a swapped pair.");
        var noDesign = CommandOptions.Flag("--no-design", "Leaves the design poses out.");
        var sweeps = CommandOptions.Integer(
            "--sweeps", "How often each coil is driven. After the first time, the sensors move.", 1, min: 1, max: 10_000);
        var motion = CommandOptions.Number("--motion", "How far they sway, in mm and degrees.", defaults.MotionMm, min: 0, max: 10);
        var seed = CommandOptions.Seed();
        Option[] all = [sensors, axes, scheme, external, head, noise, axisError, sizeError, faults, noDesign, sweeps, motion, seed];
        return Analysis.CreateSimulator("Simulates a helmet, with its truth.", all, job => Simulate(job, new HelmetOptions
        {
            Seed = job.Get(seed),
            Sensors = job.Get(sensors),
            Axes = Enum.GetValues<SensorAxis>()[^job.Get(axes)..],
            Coil = job.Get(external) > 0 ? null : defaults.Coil,
            ExternalSources = job.Get(external),
            HeadCoils = job.Get(head),
            HasDesign = !job.Get(noDesign),
            Scheme = job.Get(scheme),
            NoisePicotesla = job.Get(noise),
            AxisError = double.DegreesToRadians(job.Get(axisError)),
            CoilSizeError = job.Get(sizeError) / 100,
            Faults = job.Get(faults),
            Sweeps = job.Get(sweeps),
            MotionMm = job.Get(motion),
        })).WithExample("fiducia array simulate --sensors 24 --drive multiplexed --faults -o out/helmet");
    }

    private static void Simulate(Job job, HelmetOptions options)
    {
        if (options.Faults && options.Sensors < LeastSensorsForFaults)
        {
            throw new UsageException($"--faults needs at least {LeastSensorsForFaults} sensors.");
        }

        bool raw = options.Scheme != DriveScheme.Amplitudes;
        long sources = options.HeadCoils + (options.Coil is null ? options.ExternalSources : options.Sensors);
        if (9L * options.Sensors * sources * options.Sweeps * (raw ? 200 : 1) > MostValues)
        {
            throw new UsageException($"That would be over {MostValues:N0} values. Use fewer sensors or sweeps.");
        }

        var phantom = new HelmetPhantom(options);
        ArrayJson file = ArrayJson.From(phantom.Setup);
        job.Output.Json(
            "array.json",
            raw ? WriteRecording(job, phantom, file) : WriteAmplitudes(job, phantom, file, timed: options.Sweeps > 1));
        WriteTruth(job, phantom, timed: options.Sweeps > 1);
        job.Summarize(new { sensors = options.Sensors, drives = phantom.Schedule.Drives.Count, seed = options.Seed });
        job.Say($"Simulated {options.Sensors} sensors. Next: fiducia array {(options.Sweeps > 1 ? "track" : "locate")} "
            + $"{Path.Combine(job.Output.Folder, "array.json")} -o DIR");
    }

    private static ArrayJson WriteAmplitudes(Job job, HelmetPhantom phantom, ArrayJson file, bool timed)
    {
        file = file with { Amplitudes = "amplitudes.csv" };
        using var table = job.Output.Table(file.Amplitudes, [.. TimeColumn(timed), .. ArrayTables.AmplitudeColumns]);
        foreach (AmplitudeFrame frame in phantom.Frames())
        {
            job.Progress("Simulating", frame.Time / phantom.Schedule.Drives[^1].End);
            frame.Amplitudes.ToList().ForEach(amplitude => (timed ? table.Number(frame.Time) : table).Amplitude(amplitude));
        }

        return file;
    }

    private static ArrayJson WriteRecording(Job job, HelmetPhantom phantom, ArrayJson file)
    {
        file = file with { Recording = "recording.csv", Schedule = "schedule.csv" };
        using var schedule = job.Output.Table(file.Schedule, ArrayTables.ScheduleColumns);
        phantom.Schedule.Drives.ToList().ForEach(schedule.Drive);
        using var table = job.Output.Table(file.Recording, [ColumnNames.Time, .. phantom.Channels.Select(ArrayTables.ColumnOf)]);
        foreach ((double time, double[] values) in phantom.Recording())
        {
            job.Progress("Simulating", time / phantom.Schedule.Drives[^1].End);
            values.Aggregate(table.Number(time), (row, value) => row.Number(value, decimals: 2)).EndRow();
        }

        return file;
    }

    private static void WriteTruth(Job job, HelmetPhantom phantom, bool timed)
    {
        using var table = job.Output.Table("truth.csv", [.. TimeColumn(timed), .. ArrayWriter.PoseColumns]);
        foreach (double time in timed ? phantom.Schedule.Drives.Select(HelmetSchedule.TimeOf).Distinct() : [0])
        {
            foreach ((int index, ArraySensor sensor) in phantom.Setup.Sensors.Index())
            {
                (timed ? table.Number(time) : table).Pose(sensor.Name, phantom.PoseAt(index, time), phantom.GainsOf(index)).EndRow();
            }
        }
    }

    private static string[] TimeColumn(bool timed) => timed ? [ColumnNames.Time] : [];
}

using System.CommandLine;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Text;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Cli.Commands.Tool;

/// <summary>The options and steps that take a recording of sensors to a tool's poses.</summary>
internal sealed class SensorRecording
{
    private readonly Option<string?> reference = ToolOptions.Reference();
    private readonly Option<string?> model =
        CommandOptions.File("--model", "Corrects the readings by a model.json from 'fiducia tracker fit'.");
    private readonly Option<bool> thinPlate =
        CommandOptions.Flag("--thin-plate", "Corrects the tool's readings from the reference's residuals.");
    private readonly Option<double> window =
        CommandOptions.Number("--window", "Joins readings this many seconds apart into one sample.", 0, min: 0);

    public Option[] All => [reference, model, thinPlate, window];

    public IEnumerable<(double? Time, ToolEstimate Estimate)> Track(Job job, string path, ToolDefinition tool)
    {
        ToolDefinition? frame = job.ToolOrNull(reference);
        var tracker = new ToolTracker(tool, new ToolTrackerOptions
        {
            Reference = frame,
            Distortion = job.Get(model) is { } file ? DistortionModelFile.Read(file) : null,
            ThinPlate = job.Get(thinPlate),
        });
        ToolSensor[] sensors = [.. tool.Sensors, .. frame?.Sensors ?? []];
        var names = sensors.CountBy(sensor => sensor.Name, StringComparer.OrdinalIgnoreCase);
        if (names.FirstOrDefault(name => name.Value > 1).Key is { } shared)
        {
            throw new FiduciaException(
                $"The tool and the reference both have a sensor '{shared}'. Name each as the recording does.");
        }

        var samples = new SensorSamples(sensors, path, job.Get(window));
        (int count, bool everTogether) = (tool.Sensors.Count, false);
        foreach ((double? time, Pose?[] readings) in samples.Read(PoseInput.Stream(job, path, job.TableOptions, "Tracking")))
        {
            everTogether |= Array.TrueForAll(readings, reading => reading is not null);
            yield return (time, tracker.Track(readings.AsSpan(0, count), readings.AsSpan(count)));
        }

        CheckPresence(job, path, samples, everTogether, frame is null ? [tool] : [tool, frame]);
    }

    private static void CheckPresence(Job job, string path, SensorSamples samples, bool everTogether, ToolDefinition[] bodies)
    {
        string[] unseen = [.. samples.Unseen];
        if (Array.Find(bodies, body => body.Sensors.All(sensor => unseen.Contains(sensor.Name))) is { } absent)
        {
            throw PoseRecording.NoSuchTool(path, absent.Sensors[0].Name, samples.Names);
        }

        if (!everTogether)
        {
            job.Warn(unseen.Length > 0
                ? $"{path} never names {Spelling.List(unseen)}. It has {Spelling.List(samples.Names)}."
                : $"No sample of {path} has every sensor. If their times differ slightly, join them with --window.");
        }
    }
}

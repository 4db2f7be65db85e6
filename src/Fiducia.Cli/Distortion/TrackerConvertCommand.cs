using System.CommandLine;
using Fiducia.Jobs.Distortion;

namespace Fiducia.Cli.Distortion;

internal static class TrackerConvertCommand
{
    public static Option<PoseFormat?> Export() =>
        CommandOptions.OptionalChoice<PoseFormat>(
            "--export", "Also writes a PLUS sequence, Slicer points, or one pose as an ITK transform.");

    public static Command Create()
    {
        var poses = new PoseFlags();
        Option<PoseFormat?> format = Export();
        return Analysis.Create("convert", "Writes a pose file as a table, and for PLUS or Slicer.", ("POSES", PoseFlags.Formats),
            [.. poses.All, format], run =>
        {
            TrackerConvertResult result = TrackerConvertJob.Run(run.Job, new() { Poses = poses.Read(run), Export = run.Get(format) });
            run.Say($"{result.Readings} readings, {result.Lost} of them lost");
        }).WithExample("fiducia tracker convert examples/tracker/sweep-tracker.csv --export mha -o out/convert");
    }
}

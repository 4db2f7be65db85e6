using System.CommandLine;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;

namespace Fiducia.Cli.Commands;

internal static class TrackerConvert
{
    public static Command Create()
    {
        var poses = new PoseOptions();
        Option<PoseFormat?> format = PoseExport.Option();
        return Analysis.Create("convert", "Writes a pose file as a table, and for PLUS or Slicer.", ("POSES", PoseOptions.Formats),
            [.. poses.All, format], job =>
        {
            (long count, long lost) = (0, 0);
            IEnumerable<PoseReading> readings = job.Has(poses.RelativeTo) ? poses.Read(job, job.Input).Readings
                : poses.StreamSelected(job, job.Input);
            PoseExport.WriteAll(job, job.Get(format), readings, [ColumnNames.Status], (export, reading) =>
            {
                export.Add(reading).Text(reading.Pose is null ? "lost" : "ok").EndRow();
                (count, lost) = (count + 1, lost + (reading.Pose is null ? 1 : 0));
            });
            job.Summarize(new { readings = count, lost });
            job.Say($"{count} readings, {lost} of them lost");
        }).WithExample("fiducia tracker convert examples/tracker/sweep-tracker.csv --export mha -o out/convert");
    }
}

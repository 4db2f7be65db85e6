using System.CommandLine;
using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Simulation.Trackers;

namespace Fiducia.Cli.Commands;

internal static class TrackerSimulate
{
    // The sweep: an optical tracker, in a frame of its own, follows a body that carries the sensor.
    private const double TrackerHz = 40, ReferenceHz = 60, LagSeconds = 0.045, SecondSensorMm = 50;

    private static readonly Pose ReferenceToTracker = new(new(400, -250, 900), Rotation.FromRotationVector(new(0.4, -1.9, 0.7)));
    private static readonly Pose SensorToBody = new(new(12, 35, -20), Rotation.FromRotationVector(new(0.3, 0.2, -0.5)));

    public static Command Create()
    {
        Option<int> seed = CommandOptions.Seed();
        Option<double> metal =
            CommandOptions.Number("--metal", "How much metal is near: 0 for none, 1 for errors of about 1.2 mm.", 1, 0, 5);
        Option<double> noise = CommandOptions.Number("--noise", "0 for none, 1 for a jitter of about 0.1 mm.", 1, 0, 20);
        Option<int> rows =
            CommandOptions.Integer("--rows", "Of freehand.csv. check.csv and the sweep have half as many.", 2000, 20, 1_000_000);
        Option<int> wild =
            CommandOptions.Integer("--wild", "Readings of freehand.csv and fixture.csv that are thrown far off.", 0, 0, 500);
        Option<Freedom?> dof = new PoseOptions().Dof;
        dof.Description = "The sensor's degrees of freedom. [default: 5]";
        return Analysis.CreateSimulator(
            "Makes recordings of a tracker near metal, with their truth.", [seed, metal, noise, rows, wild, dof], job =>
        {
            Freedom freedom = job.Get(dof) ?? Freedom.Axis;
            var phantom = new TrackerPhantom(job.Get(seed), freedom, job.Get(metal), job.Get(noise));
            int count = job.Get(rows);
            int[] wildFreehand = WritePairs("freehand.csv", phantom.Freehand(count), job.Get(wild));
            int[] wildFixture =
                WritePairs("fixture.csv", phantom.Fixture(rotations: freedom == Freedom.Position ? 1 : 12), job.Get(wild));
            WritePairs("check.csv", phantom.Freehand(count / 2), 0);
            WriteSweep(job, phantom, freedom, count / 2);
            job.Summarize(new { seed = job.Get(seed), wild_freehand = wildFreehand, wild_fixture = wildFixture });
            job.Summarize(new { lag_s = LagSeconds, reference_to_tracker = ReferenceToTracker, sensor_to_body = SensorToBody });
            job.Say("Simulated freehand.csv, fixture.csv, check.csv, sweep-tracker.csv and sweep-reference.csv");

            // Gives the wild pairs' numbers, from 1.
            int[] WritePairs(string name, PosePair[] pairs, int spoilt)
            {
                int[] thrown = phantom.Spoil(pairs, Math.Min(spoilt, pairs.Length));
                using TableWriter table = job.Output.Table(
                    name, [.. PoseOutput.Columns(freedom), .. PoseOutput.Columns(freedom, PoseColumns.ReferencePrefix)]);
                Array.ForEach(pairs, pair => table.PoseCells(pair.Measured, freedom).PoseCells(pair.Reference, freedom).EndRow());
                return [.. thrown.Select(row => row + 1)];
            }
        }).WithExample("fiducia tracker simulate --metal 2 -o out/phantom");
    }

    private static void WriteSweep(Job job, TrackerPhantom phantom, Freedom freedom, int frames)
    {
        Func<double, Pose> sensorAt = phantom.Sweep();
        var second = new Pose(SecondSensorMm * Vec3.UnitX, Rotation.FromRotationVector(Math.PI / 2 * Vec3.UnitY));
        using TableWriter tracker =
            job.Output.Table("sweep-tracker.csv", [ColumnNames.Time, "tool", .. PoseOutput.Columns(freedom)]);
        for (int frame = 0; frame < frames; frame++)
        {
            job.Progress("Simulating", (double)frame / frames);
            Pose truth = sensorAt(frame / TrackerHz - LagSeconds);
            tracker.Number(frame / TrackerHz).Text("A").PoseCells(phantom.Read(truth), freedom).EndRow();
            tracker.Number(frame / TrackerHz).Text("B").PoseCells(phantom.Read(truth * second), freedom).EndRow();
        }

        // It starts a little earlier, so that it covers every reading.
        using TableWriter reference =
            job.Output.Table("sweep-reference.csv", [ColumnNames.Time, .. ColumnNames.Position, .. ColumnNames.Quaternion]);
        for (int frame = -(int)Math.Ceiling(2 * LagSeconds * ReferenceHz); frame / ReferenceHz < frames / TrackerHz; frame++)
        {
            Pose body = ReferenceToTracker.Inverse() * sensorAt(frame / ReferenceHz) * SensorToBody.Inverse();
            reference.Number(frame / ReferenceHz).Vector(body.Position).Quaternion(body.Rotation).EndRow();
        }
    }
}

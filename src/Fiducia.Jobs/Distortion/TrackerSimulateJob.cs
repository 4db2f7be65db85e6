using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Simulation.Distortion;

namespace Fiducia.Jobs.Distortion;

internal sealed record TrackerSimulateOptions(int Seed, Freedom Freedom, double Metal, double Noise, int Rows, int Wild);

/// <summary><c>fiducia tracker simulate</c>: writes recordings of a tracker near metal, with their truth.</summary>
internal static class TrackerSimulateJob
{
    // The sweep: an optical tracker, in a frame of its own, follows a body that carries the sensor.
    private const double TrackerHz = 40, ReferenceHz = 60, LagSeconds = 0.045, SecondSensorMm = 50;

    private static readonly Pose ReferenceToTracker = new(new(400, -250, 900), Rotation.FromRotationVector(new(0.4, -1.9, 0.7)));
    private static readonly Pose SensorToBody = new(new(12, 35, -20), Rotation.FromRotationVector(new(0.3, 0.2, -0.5)));

    public static void Run(JobContext job, TrackerSimulateOptions options)
    {
        Freedom freedom = options.Freedom;
        var phantom = new TrackerPhantom(options.Seed, freedom, options.Metal, options.Noise);
        int count = options.Rows;
        int[] wildFreehand = WritePairs("freehand.csv", phantom.Freehand(count), options.Wild);
        int[] wildFixture =
            WritePairs("fixture.csv", phantom.Fixture(rotations: freedom == Freedom.Position ? 1 : 12), options.Wild);
        WritePairs("check.csv", phantom.Freehand(count / 2), 0);
        WriteSweep(job, phantom, freedom, count / 2);
        job.Summarize(new { simulated = true, seed = options.Seed, wild_freehand = wildFreehand, wild_fixture = wildFixture });
        job.Summarize(new { lag_s = LagSeconds, reference_to_tracker = ReferenceToTracker, sensor_to_body = SensorToBody });

        // Gives the wild pairs' numbers, from 1.
        int[] WritePairs(string name, PosePair[] pairs, int spoilt)
        {
            int[] thrown = phantom.Spoil(pairs, Math.Min(spoilt, pairs.Length));
            using TableWriter table = job.Output.Table(
                name, [.. PoseOutput.Columns(freedom), .. PoseOutput.Columns(freedom, PoseColumns.ReferencePrefix)]);
            Array.ForEach(pairs, pair => table.PoseCells(pair.Measured, freedom).PoseCells(pair.Reference, freedom).EndRow());
            return [.. thrown.Select(row => row + 1)];
        }
    }

    private static void WriteSweep(JobContext job, TrackerPhantom phantom, Freedom freedom, int frames)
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

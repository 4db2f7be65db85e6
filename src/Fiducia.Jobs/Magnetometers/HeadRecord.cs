using Fiducia.Formats.Magnetometers;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Magnetometers;

namespace Fiducia.Jobs.Magnetometers;

/// <summary>Follows the head from its coils, writes head.csv and head.pos, and keeps a bounded sample of the poses.</summary>
internal sealed class HeadRecord(JobContext job, HeadTracker tracker) : IDisposable
{
    private readonly TableWriter table = job.Output.Table("head.csv", ArrayWriter.HeadColumns);
    private readonly HeadPosWriter pos = new(job.Output.PathFor("head.pos"));
    private (Pose Pose, Vec3 Centre)? first;

    public int Poses { get; private set; }

    /// <summary>How many of them are undetermined or doubtful, and so are not in head.pos.</summary>
    public int Lost { get; private set; }

    /// <summary>The farthest that the middle of the coils moved from its first place, in mm.</summary>
    public double LargestShift { get; private set; }

    public double LargestTurnDegrees { get; private set; }

    public bool IsDigitised => tracker.IsDigitised;

    /// <summary>The movement since the first pose, and the error that is expected of the shift.</summary>
    public EvenSample<(double Time, Vec3 Shift, double Degrees, double Sigma)> Kept { get; } = new();

    public void Add(TrackedFrame frame) => tracker.Add(frame.Time, frame.Sought, frame.Coils).ForEach(Add);

    public void Finish()
    {
        tracker.Flush().ForEach(Add);
        job.Summarize(new
        {
            head_digitised = IsDigitised,
            head_poses = Poses,
            lost_head_poses = Lost,
            largest_head_shift_mm = LargestShift,
            largest_head_turn_deg = LargestTurnDegrees,
        });
        if (Lost > 0)
        {
            job.Warn($"{Lost} of {Poses} head poses are not in head.pos: fewer than three coils were sound, or they did not keep "
                + $"their {(IsDigitised ? "digitised " : "")}distances. See head.csv and coils.csv.");
        }
    }

    public void Dispose()
    {
        table.Dispose();
        pos.Dispose();
    }

    private void Add(HeadPose head)
    {
        table.Head(head);
        pos.Write(head);
        Poses++;
        if (head is not { HeadToHelmet: { } found, Status: ArrayStatus.Ok or ArrayStatus.Degraded })
        {
            Lost++;
            Kept.Add((head.Time, Vec3.Unknown, double.NaN, double.NaN));
            return;
        }

        (Pose start, Vec3 centre) = first ??= (found.Pose, tracker.Centre);
        (Vec3 shift, double degrees) =
            (found.Pose * centre - start * centre, double.RadiansToDegrees(found.Pose.Rotation.AngleTo(start.Rotation)));
        (LargestShift, LargestTurnDegrees) = (Math.Max(LargestShift, shift.Length), Math.Max(LargestTurnDegrees, degrees));
        Kept.Add((head.Time, shift, degrees, Math.Sqrt(found.CovarianceAt(centre).Trace)));
    }
}

using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>Watches one magnetic sensor's readings: how noisy they are, and whether they keep coming.</summary>
internal sealed class SensorStream(string name, EventLog log, bool isStill = false)
{
    // A common tracker's noise, used until the sensor's own is known; and the least that is believed of any.
    private const double UsualPosition = 0.3, UsualAngle = 0.005, LeastPosition = 0.03, LeastAngle = 2e-4;
    private const int EnoughReadings = 20;

    // A tracker's filter shows in means over so many seconds. Longer ones would take a catheter's turns for noise.
    private const double StillBlock = 0.25, MovingBlock = 0.06;

    // A filter is believed to hide at most this ratio of variances.
    private const double MostRepeats = 16;

    private readonly NoiseProbe probe = new(6), slowProbe = new(3);
    private readonly BlockMeans axes = new(3, isStill ? StillBlock : MovingBlock);
    private readonly Episode loss = new(log, StudyEventKind.SensorLost, name);
    private NoiseLevel position, angle, slowAngle;
    private Pose last;
    private double lastTime = double.NegativeInfinity, period, usableSince, suspectSince = double.NaN;
    private int count;

    /// <summary>When a reading was last of use.</summary>
    public double LastUsed { get; private set; } = double.NegativeInfinity;

    /// <summary>How many readings repeat one draw of the noise. The axis tells, since the heartbeat hardly turns it.</summary>
    public double Repeats => angle.Variance > 0 ? Math.Clamp(axes.Length * slowAngle.Variance / angle.Variance, 1, MostRepeats) : 1;

    /// <summary>How long the sensor may be silent before it counts as lost.</summary>
    private double Patience => Math.Max(0.4, 5 * period);

    /// <summary>Standard deviations in mm and radians, of white noise that would average out as slowly as the sensor's.</summary>
    public (double Position, double Angle) Noise(double repeats) => count < EnoughReadings
        ? (UsualPosition, UsualAngle)
        : (Math.Max(LeastPosition, Math.Sqrt(repeats * position.Variance)), Math.Max(LeastAngle, Math.Sqrt(repeats * angle.Variance)));

    public bool IsLive(double time) => time - LastUsed <= Patience;

    /// <summary>False for a reading that says nothing new: an old time, or a noisy sensor's last value again.</summary>
    public bool Add(double time, in Pose reading)
    {
        if (time <= lastTime || (reading == last && position.Variance > 1e-6))
        {
            return false;
        }

        Vec3 place = reading.Position, axis = reading.Rotation.AxisZ;
        ReadOnlySpan<double> noise = probe.Add(time, [place.X, place.Y, place.Z, axis.X, axis.Y, axis.Z]);
        if (!noise.IsEmpty)
        {
            position.Add(Vec3.From(noise).LengthSquared / 3);
            angle.Add(Vec3.From(noise[3..]).LengthSquared / 2);
        }

        if (axes.Add(time, [axis.X, axis.Y, axis.Z]) is { IsEmpty: false } mean
            && slowProbe.Add(axes.Time, mean) is { IsEmpty: false } slow)
        {
            slowAngle.Add(Vec3.From(slow).LengthSquared / 2);
        }

        period = count == 0 ? 0 : count == 1 ? time - lastTime : double.Lerp(period, Math.Min(time - lastTime, 2 * period), 0.05);
        (last, lastTime, count) = (reading, time, Math.Min(count + 1, EnoughReadings));
        return true;
    }

    public void MarkUsed(double time)
    {
        usableSince = IsLive(time) ? usableSince : time;
        LastUsed = time;
    }

    /// <summary>Reports a loss, but none for a sensor that has not been seen yet or that left with its catheter.</summary>
    public void Review(double time, bool expected)
    {
        if (IsLive(time) || !expected || count < 2)
        {
            suspectSince = IsLive(time) ? LastUsed : time;
            loss.Close(IsLive(time) ? usableSince : time);
        }
        else if (time - suspectSince > Patience)
        {
            loss.Open(suspectSince);
        }
    }
}

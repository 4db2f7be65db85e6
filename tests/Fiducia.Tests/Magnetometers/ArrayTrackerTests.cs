using Fiducia.Magnetometers;
using Fiducia.Simulation.Magnetometers;
using static Fiducia.Tests.Magnetometers.Helmets;

namespace Fiducia.Tests.Magnetometers;

public class ArrayTrackerTests
{
    [Theory]
    [InlineData(0, 3, false)]
    [InlineData(4, 3, false)]
    [InlineData(4, 3, true)]
    [InlineData(0, 2, false)]
    [InlineData(6, 1, false)]
    public void Moving_sensors_are_followed_within_their_covariance(int externals, int axes, bool faults)
    {
        var phantom = new HelmetPhantom((externals > 0 ? External : Small) with
        {
            ExternalSources = externals,
            Axes = Small.Axes.TakeLast(axes).ToList(),
            Faults = faults,
            Sweeps = 4,
        });

        var frames = Track(phantom, phantom.Frames()).Where(frame => frame.Time > phantom.Schedule.SweepSeconds).ToList();

        var errors = frames.ConvertAll(frame => HelmetErrors.Of(phantom, frame.Sensors, frame.Time));
        Assert.All(frames.SelectMany(frame => frame.Sensors), sensor => Assert.NotNull(sensor.SensorToHelmet));
        Assert.True(phantom.PoseAt(0, frames[^1].Time).Position.DistanceTo(phantom.PoseAt(0).Position) > 1);
        Assert.InRange(errors.Average(error => error.Millimetres), 0, axes == 3 ? 0.15 : 0.4);

        // A sway is gentler than the random walk that the filter allows for, so its covariance may be on the large side.
        Assert.InRange(errors.Average(error => error.PositionChiSquare), 0.2, 4);
    }

    [Fact]
    public void A_knocked_sensor_is_caught_again_and_a_silent_one_coasts()
    {
        HelmetOptions still = External with { Sensors = 3, Sweeps = 3, MotionMm = 0, GainError = 0 };
        HelmetPhantom before = new(still), after = new(still with { Seed = 2 });
        var frames = before.Frames().Take(6).Concat(after.Frames().Skip(6))
            .Select((frame, i) => i == 5 ? frame with { Amplitudes = [.. frame.Amplitudes.Where(a => a.Sensor != "S002")] } : frame);

        var tracked = Track(before, frames, wanderMm: 0.1).ToList();

        Assert.Equal([ArrayStatus.Ok, ArrayStatus.Coasting, ArrayStatus.Ok], tracked[5].Sensors.Select(sensor => sensor.Status));
        Assert.True(HelmetErrors.Of(before, tracked[6].Sensors).Millimetres > 2);
        Assert.True(
            HelmetErrors.Of(after, tracked[6].Sensors) is { Millimetres: < 0.3, PositionChiSquare: < 6 },
            $"{HelmetErrors.Of(after, tracked[6].Sensors)}");
    }

    [Fact]
    public void A_source_that_stays_on_for_two_frames_does_not_end_the_first_sweep()
    {
        var phantom = new HelmetPhantom(Small with { Sensors = 4, Sweeps = 2 });

        var (taken, sweep) = ArrayTracker.FirstSweep(
            phantom.Setup, phantom.Frames().SelectMany(frame => new[] { frame, frame }).GetEnumerator());

        Assert.Equal((8, 4), (taken.Count, sweep.DistinctBy(amplitude => amplitude.Source).Count()));
    }

    [Fact]
    public void Coils_on_the_head_are_followed_too()
    {
        var phantom = new HelmetPhantom(External with { HeadCoils = 1, Sweeps = 3, MotionMm = 0 });

        var coils = Track(phantom, phantom.Frames()).SelectMany(frame => frame.Coils).ToList();

        Assert.Equal(3, coils.Count);
        Assert.All(coils, coil => AssertFound(phantom.PoseAt(16).Position, coil.Estimate));
    }

    private static IEnumerable<TrackedFrame> Track(HelmetPhantom phantom, IEnumerable<AmplitudeFrame> frames, double wanderMm = 1)
    {
        var start = new ArrayFit(phantom.Setup, ArrayTracker.FirstSweep(phantom.Setup, frames.GetEnumerator()).Sweep, new());
        return frames.Select(new ArrayTracker(start, new Wander(wanderMm, double.DegreesToRadians(wanderMm))).Step);
    }
}

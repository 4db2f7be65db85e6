using Fiducia.Catheters;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Catheters;

public class LatencyTests
{
    private static readonly PhantomOptions Basic = PhantomPresets.Basic with { Duration = 45, Drift = 1 };

    [Theory]
    [InlineData(-0.48, 0.2)]
    [InlineData(0.0, 0.2)]
    [InlineData(0.05, 0.3)]
    [InlineData(0.48, 0.9)]
    public void The_latency_is_measured_and_allowed_for(double latency, double rms)
    {
        var trial = new Trial(Basic with { MagneticLatency = latency });
        Assert.Equal(latency, trial.Locator.MagneticLatency.Value, 0.004);
        trial.Between(30, subject: "abl").AssertGood(rms);
        trial.AssertEvents();
    }

    [Fact]
    public void A_latency_that_grows_is_followed()
    {
        // The tracker's clock runs 300 parts in a million fast.
        var trial = new Trial(Basic with { Duration = 150, ImpedanceRate = 50, MagneticLatency = -0.05 }, tamper: sample =>
        {
            for (int i = 0; i < sample.Readings.Count; i++)
            {
                sample.ReadingList[i] = sample.Readings[i] with { Time = 1.0003 * sample.Readings[i].Time };
            }
        });
        Assert.Equal(-0.005, trial.Locator.MagneticLatency.Value, 0.01);
        trial.Between(30, subject: "abl").AssertGood(0.35);
    }

    [Fact]
    public void A_stated_latency_is_used_from_the_start_and_still_measured()
    {
        var late = Basic with { Duration = 40, MagneticLatency = 0.06 };
        var right = new Trial(late with { Setup = late.Setup with { MagneticLatency = 0.06 } });
        var wrong = new Trial(late with { Setup = late.Setup with { MagneticLatency = 0 } });
        Assert.True(wrong.Between(10, subject: "abl").Rms > 1.5 * right.Between(10, subject: "abl").Rms);
        Assert.Equal(0.06, wrong.Locator.MagneticLatency.Value, 0.005);
        Assert.Contains("-0.5 to 0.5",
            Assert.Throws<FiduciaException>(() => new CatheterLocator(late.Setup with { MagneticLatency = 40 })).Message);
    }

    [Fact]
    public void Readings_that_are_stamped_truly_but_arrive_late_are_waited_for()
    {
        var trial = new Trial(Basic with { MagneticLatency = 0.08 }, tamper: sample =>
        {
            for (int i = 0; i < sample.Readings.Count; i++)
            {
                sample.ReadingList[i] = sample.Readings[i] with { Time = sample.Readings[i].Time - 0.08 };
            }
        });
        Assert.Equal(0, trial.Locator.MagneticLatency.Value, 0.004);
        trial.Between(30, subject: "abl").AssertGood(0.35);
    }

    [Fact]
    public void Smoothing_a_late_study_beats_its_causal_result()
    {
        var late = Basic with { MagneticLatency = 0.1 };
        Assert.InRange(new Trial(late, smooth: true).Between(20, subject: "abl").Rms, 0,
            0.7 * new Trial(late).Between(20, subject: "abl").Rms);
    }
}

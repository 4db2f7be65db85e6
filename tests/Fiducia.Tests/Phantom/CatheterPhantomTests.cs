using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Tests.Phantom;

public class CatheterPhantomTests
{
    private static readonly PhantomOptions Quick = PhantomPresets.Basic with { Duration = 10, CellSizeMm = 14 };

    private static readonly PhantomOptions Silent =
        Quick with { SharedNoiseOhms = 0, IndividualNoiseOhms = 0, SensorNoiseMm = 0, SensorNoiseDegrees = 0 };

    [Fact]
    public void The_manual_s_example_runs()
    {
        var phantom = new CatheterPhantom(PhantomPresets.Basic with
        {
            Seed = 7,
            Duration = 20,
            CellSizeMm = 10,
            Faults = [new(FaultKind.SensorLost, Start: 5, End: 10, Subject: "abl.s")],
        });
        int readings = phantom.Samples().Sum(sample => sample.Readings.Count);

        Assert.Equal(2 * 1000 - 250, readings);
        Assert.Equal([new StudyEvent(StudyEventKind.SensorLost, 5, 10, "abl.s")], phantom.Events);
    }

    [Fact]
    public void A_seed_repeats_and_another_gives_another_body()
    {
        Assert.Equal(Ohms(Quick), Ohms(Quick));
        Assert.NotEqual(Ohms(Quick)[0][0], Ohms(Quick with { BodySeed = 2 })[0][0], 0.01);
    }

    [Fact]
    public void A_loop_of_drives_sums_to_zero_through_drift_and_a_shift()
    {
        double[][] ohms = Ohms(Silent with { Drift = 3, Faults = [new(FaultKind.ImpedanceShift, 5)] });
        Assert.All(ohms, row => Assert.Equal(0, row[..4].Sum(), 1e-9));
    }

    [Fact]
    public void Noise_and_gain_have_the_sizes_asked_for()
    {
        double[][] clean = Ohms(Silent), noisy = Ohms(Quick with { Gain = 5 });
        double[] Noise(int column) => [.. noisy.Zip(clean, (a, b) => a[column] / 5 - b[column])];
        Assert.Equal(0.005, Statistics.Rms(Noise(0)), 4e-4);
        Assert.Equal(0.004 * Math.Sqrt(2), Statistics.Rms(Noise(0).Zip(Noise(6), (a, b) => a - b)), 4e-4);
        Assert.Equal(
            0.2, Statistics.Rms(Poses(Quick, "abl.s").Zip(Poses(Silent, "abl.s"), (a, b) => a.Position.X - b.Position.X)), 0.02);
    }

    [Fact]
    public void Arms_bend_each_their_own_way_and_keep_their_lengths()
    {
        var phantom = new CatheterPhantom(Quick with { Setup = PhantomPresets.Dense.Setup });
        List<Electrode> rest = [.. phantom.Options.Setup.Electrodes];
        Vec3?[][] frames = [.. Enumerable.Range(0, 20).Select(second => phantom.TruthAt(second))];
        IEnumerable<double> Stretch(string a, string b)
        {
            int i = rest.FindIndex(e => e.Name == a), j = rest.FindIndex(e => e.Name == b);
            return frames.Select(
                frame => frame[i].Value.DistanceTo(frame[j].Value) - rest[i].Position.DistanceTo(rest[j].Position));
        }

        Assert.Equal(256, rest.Count);
        foreach ((string a, string b) in phantom.Options.Setup.Catheters.SelectMany(c => c.Arms)
            .SelectMany(arm => arm.Zip(arm.Skip(1))))
        {
            Assert.Equal(0, Statistics.Rms(Stretch(a, b)), 1e-9);
        }

        Assert.InRange(Statistics.Rms(Stretch("grid.4", "grid.8")), 0.4, 3);
        Assert.InRange(Statistics.Rms(Stretch("deca.1", "deca.10")), 0.3, 4);
    }

    [Fact]
    public void Readings_give_the_truth_through_the_reference_when_the_patient_moves_but_not_after_a_bump()
    {
        PhantomOptions options = Silent with { Faults = [new(FaultKind.PatientMoved, 2), new(FaultKind.ReferenceBumped, 6)] };
        Vec3 tip = options.Setup.Catheters[0].Electrodes[0].Position;
        foreach (PhantomSample sample in new CatheterPhantom(options).Samples().Where(sample => sample.Readings.Count > 0))
        {
            Vec3 inReference = sample.Readings[1].SensorToGenerator.Inverse() * sample.Readings[0].SensorToGenerator * tip;
            double error = (inReference - options.Setup.Reference.OriginOffset).DistanceTo(sample.Truth[0].Value);
            Assert.True(sample.Time < 6 ? error < 1e-9 : error > 2);
        }

        Pose[] reference = Poses(options, "ref");
        Assert.Equal(15, new CatheterPhantom(options).PatientToGenerator(4).Position.DistanceTo(
            reference[0] * options.Setup.Reference.OriginOffset), 1e-9);
    }

    [Theory]
    [InlineData(FaultKind.ImpedanceShift, "", 84, 1)]
    [InlineData(FaultKind.ElectrodeOpen, "deca.2", 6, 1)]
    [InlineData(FaultKind.ElectrodeNoisy, "deca.2", 6, 1)]
    [InlineData(FaultKind.ElectrodeShorted, "abl.4", 12, 2)]
    [InlineData(FaultKind.PatchOff, "left", 28, 1)]
    [InlineData(FaultKind.CatheterAbsent, "deca", 60, 0)]
    public void A_fault_changes_its_own_channels_from_its_start(FaultKind kind, string subject, int channels, int events)
    {
        PhantomOptions options = Quick with { Faults = [new(kind, 4, 6, subject)] };
        int[] changed = [.. Ohms(options).Zip(Ohms(Quick), (a, b) => a.Zip(b).Count(pair => pair.First != pair.Second))];
        Assert.Equal((0, channels, channels), (changed[..400].Sum(), changed[400], changed[599]));
        Assert.Equal(events, new CatheterPhantom(options).Events.Count);
    }

    [Fact]
    public void Spikes_are_rare_and_single()
    {
        int wild =
            Ohms(Quick with { Faults = [new(FaultKind.Spikes, 0)] }).Zip(Ohms(Quick), (a, b) => a.Except(b).Count()).Sum() / 6;
        Assert.InRange(wild, 14, 45);
    }

    [Fact]
    public void A_catheter_lies_still_or_leaves_the_chamber_without_a_jump()
    {
        var phantom = new CatheterPhantom(Quick with
        {
            Breathing = 0,
            HeartbeatMm = 0,
            Faults = [new(FaultKind.CatheterStill, 5, 200, "deca"), new(FaultKind.CatheterLeaves, 10, 20, "abl")],
        });
        Near.Equal(phantom.TruthAt(9)[13].Value, phantom.TruthAt(199)[13].Value);
        Assert.True(phantom.TruthAt(199)[13].Value.DistanceTo(phantom.TruthAt(215)[13].Value) > 1);
        Assert.True(phantom.TruthAt(15)[0].Value.Z < -50);
        Vec3?[][] frames = [.. Enumerable.Range(0, 3000).Select(tick => phantom.TruthAt(tick / 100.0))];
        Assert.InRange(frames.Zip(frames[1..], (a, b) => a.Zip(b, (p, q) => p.Value.DistanceTo(q.Value)).Max()).Max(), 0.1, 2);
    }

    [Fact]
    public void Jitter_drops_and_gaps_keep_both_streams_in_order()
    {
        var phantom = new CatheterPhantom(
            Quick with { Jitter = 0.5, DropChance = 0.1, MagneticRate = 37, Faults = [new(FaultKind.Gap, 3, 4)] });
        double[] times =
            [.. phantom.Samples().SelectMany(sample => sample.Readings.Select(reading => reading.Time).Append(sample.Time))];
        Assert.Equal(times.Order(), times);
        Assert.DoesNotContain(times, time => time is >= 3 and < 4);
        Assert.Equal(0.9 * 9 * (100 + 2 * 37), times.Length, 40.0);
    }

    [Fact]
    public void The_phase_runs_from_beat_to_beat_and_the_heart_rests_late_in_it()
    {
        var phantom = new CatheterPhantom(Quick with { Duration = 60, Speed = 0, Breathing = 0 });
        double[] beats = [.. phantom.BeatTimes];
        Assert.InRange(beats.Length, 70, 74);
        foreach ((double last, double next) in beats.Zip(beats[1..]))
        {
            Vec3 Tip(double phase) => phantom.TruthAt(double.Lerp(last, next, phase))[0].Value;
            Assert.Equal(0.25, phantom.CardiacPhase(double.Lerp(last, next, 0.25)), 1e-6);
            Near.Equal(Tip(0.75), Tip(0.95));
            Assert.Equal(1.5, Tip(0.35).DistanceTo(Tip(0.8)), 0.01);
        }
    }

    [Fact]
    public void Streaming_allocates_nothing()
    {
        using IEnumerator<PhantomSample> samples =
            new CatheterPhantom(PhantomPresets.Faults with { CellSizeMm = 14 }).Samples().GetEnumerator();
        samples.MoveNext();
        long before = GC.GetAllocatedBytesForCurrentThread();
        while (samples.MoveNext())
        {
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000);
    }

    [Fact]
    public void Bad_options_are_refused_with_the_choices()
    {
        static string Refusal(PhantomOptions options) =>
            Assert.Throws<FiduciaException>(() => new CatheterPhantom(options)).Message;
        Assert.Contains("Duration", Refusal(Quick with { Duration = double.NaN }));
        Assert.Contains("abl.s, ref", Refusal(Quick with { Faults = [new(FaultKind.SensorLost, 1, 2, "abl")] }));
        Assert.Contains("an end after it", Refusal(Quick with { Faults = [new(FaultKind.Gap, 2, 1)] }));
        Assert.Contains("no patch 'arm'", Refusal(Quick with { Setup = Quick.Setup with { Drives = [new("arm", "leg")] } }));
    }

    private static double[][] Ohms(PhantomOptions options) =>
        [.. new CatheterPhantom(options).Samples().Select(s => s.Ohms.ToArray())];

    private static Pose[] Poses(PhantomOptions options, string sensor) => [.. new CatheterPhantom(options).Samples()
        .SelectMany(sample => sample.Readings).Where(reading => reading.Sensor == sensor)
        .Select(reading => reading.SensorToGenerator)];
}

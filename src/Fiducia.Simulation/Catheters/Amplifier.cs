using System.Runtime.Intrinsics;
using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>Turns electrode positions into measured impedances: the torso's field, then drift, noise, faults and gain.</summary>
internal sealed class Amplifier
{
    public const double SpikeChance = 0.002;

    // Standard deviations of each patch's drift, which takes minutes to change.
    private const double DriftOhms = 0.08, DriftGain = 0.004, DriftOhmsPerMm = 1e-4, DriftSeconds = 150;

    // A shift of one ohm comes with this relative change in each patch's gain.
    private const double ShiftGainPerOhm = 0.02;

    // In a procedure: the filter's corner, and the standard deviations of each channel's offset and gain.
    private const double CornerHz = 12, ChannelOhms = 0.012, ChannelGain = 0.0008;

    // In seconds: how long a sheath takes to slide on or off.
    private const double SheathSlide = 0.5;

    private readonly PhantomOptions options;
    private readonly TorsoField field;
    private readonly FilteredNoise noise;
    private readonly SeededRandom faultNoise;
    private readonly (double Gain, double[] Offsets)[] channels;
    private readonly (PhantomFault Fault, (int Index, double Depth)[] Covered, int Front, int Ahead)[] sheaths;
    private readonly (int From, int To)[] drives;
    private readonly PatchDrift[] drifts;
    private readonly (PhantomFault Fault, double[] Pattern)[] shifts;
    private readonly (PhantomFault Fault, int Electrode, int Partner)[] faults;
    private readonly double[] offsets, gains, shared;
    private readonly Vec3[] slopes;

    public Amplifier(PhantomOptions options, TorsoField field)
    {
        (this.options, this.field) = (options, field);
        faultNoise = RandomStream.ImpedanceFaults.Of(options.Seed);
        SeededRandom random = RandomStream.Drift.Of(options.Seed);
        List<string> patches = [.. Anatomy.PatchNames], electrodes = [.. options.Setup.Electrodes.Select(e => e.Name)];
        drives = [.. options.Setup.Drives.Select(drive => (patches.IndexOf(drive.From), patches.IndexOf(drive.To)))];
        drifts = [.. patches.Select(_ => new PatchDrift(new(random, DriftSeconds), new(random, DriftSeconds)))];
        shifts =
            [.. options.Faults.Where(fault => fault.Kind == FaultKind.ImpedanceShift).Select(f => (f, ShiftPattern(random)))];
        faults = [.. options.Faults.Select(fault => (fault, electrodes.IndexOf(fault.Subject ?? ""),
            fault.Kind == FaultKind.ElectrodeShorted ? electrodes.IndexOf(fault.Partner(options.Setup)) : -1))];
        (offsets, gains, slopes) = (new double[patches.Count], new double[patches.Count], new Vec3[patches.Count]);
        shared = new double[drives.Length];
        (SeededRandom flaws, double flawed) = (RandomStream.Channels.Of(options.Seed), options.Procedure is null ? 0 : 1);
        channels = [.. electrodes.Select(
            _ => (1 + flaws.Gaussian(flawed * ChannelGain), drives.Select(_ => flaws.Gaussian(flawed * ChannelOhms)).ToArray()))];
        noise = new FilteredNoise(
            RandomStream.ImpedanceNoise.Of(options.Seed), (electrodes.Count + 1) * drives.Length, options.ImpedanceRate,
                flawed > 0 ? CornerHz : null);
        sheaths = [.. options.Faults.Where(fault => fault.Kind == FaultKind.Sheath).Select(fault => Sheath(fault, electrodes))];
    }

    public void Measure(double time, double breath, double contraction, ReadOnlySpan<Vec3?> positions, Span<double> ohms)
    {
        UpdatePatches(time);
        for (int drive = 0; drive < drives.Length; drive++)
        {
            shared[drive] = options.SharedNoiseOhms * noise.Next(ohms.Length + drive);
        }

        for (int electrode = 0; electrode < positions.Length; electrode++)
        {
            MeasureAt(electrode, Sensed(time, electrode, positions), breath, contraction, Row(ohms, electrode));
        }

        foreach ((PhantomFault fault, int electrode, int partner) in faults)
        {
            if (fault.IsActive(time))
            {
                Spoil(fault, electrode, partner, ohms);
            }
        }

        Dense.Scale(ohms, options.Gain);
    }

    private Span<double> Row(Span<double> ohms, int electrode) => ohms.Slice(electrode * drives.Length, drives.Length);

    // Scaled so that the drives step by 1 RMS.
    private double[] ShiftPattern(SeededRandom random)
    {
        double[] pattern = [.. Anatomy.PatchNames.Select(_ => random.Gaussian())];
        Dense.Scale(pattern, 1 / Statistics.Rms(drives.Select(drive => pattern[drive.From] - pattern[drive.To])));
        return pattern;
    }

    private (PhantomFault, (int, double)[], int, int) Sheath(PhantomFault fault, List<string> names)
    {
        Electrode[] covered = fault.Covered(options.Setup);
        Electrode ahead = options.Setup.Catheters.First(catheter => catheter.Electrodes.Contains(covered[0])).Electrodes
            .Where(e => e.Position.Z > covered[0].Position.Z).MinBy(e => e.Position.DistanceTo(covered[0].Position))
            ?? throw new FiduciaException(
                $"A sheath over '{fault.Subject}' would cover its whole catheter. Name an electrode behind the tip.");
        double mouth = covered[0].Position.Z + fault.SizeOrDefault;
        return (fault, [.. covered.Select(e => (names.IndexOf(e.Name), mouth - e.Position.Z))], names.IndexOf(fault.Subject!),
            names.IndexOf(ahead.Name));
    }

    // An electrode in a sheath reads the potential at the sheath's mouth.
    private Vec3? Sensed(double time, int electrode, ReadOnlySpan<Vec3?> positions)
    {
        foreach ((PhantomFault fault, (int Index, double Depth)[] covered, int front, int ahead) in sheaths)
        {
            double share = Easing.Step((time - fault.Start) / SheathSlide) - Easing.Step((time - fault.End ?? 0) / SheathSlide);
            foreach ((int index, double depth) in covered)
            {
                if (index == electrode && share > 0)
                {
                    return positions[electrode] + Math.Max(
                        0, depth - (1 - share) * covered[^1].Depth) * (positions[ahead] - positions[front])?.Normalized();
                }
            }
        }

        return positions[electrode];
    }

    private void UpdatePatches(double time)
    {
        for (int patch = 0; patch < drifts.Length; patch++)
        {
            Vec3 level = options.Drift * drifts[patch].Level.At(time);
            (offsets[patch], gains[patch]) = (DriftOhms * level.X, 1 + DriftGain * level.Y);
            slopes[patch] = options.Drift * DriftOhmsPerMm * drifts[patch].Slope.At(time);
            foreach ((PhantomFault fault, double[] pattern) in shifts)
            {
                double step = fault.MoveShare(time) * fault.SizeOrDefault * pattern[patch];
                offsets[patch] += step;
                gains[patch] += ShiftGainPerOhm * step;
            }
        }
    }

    private void MeasureAt(int electrode, Vec3? position, double breath, double contraction, Span<double> row)
    {
        if (position is not { } point)
        {
            // Drawn all the same, so that the other catheters keep their noise.
            for (int drive = 0; drive < row.Length; drive++)
            {
                row[drive] = double.NaN + noise.Next(electrode * row.Length + drive);
            }

            return;
        }

        // The gain acts about the heart's centre, so that it changes the field's slope and leaves its offset.
        Vector256<float> transfer = field.At(point, breath, contraction), local = transfer - field.AtOrigin;
        Span<double> patches = stackalloc double[offsets.Length];
        for (int patch = 0; patch < patches.Length; patch++)
        {
            patches[patch] = transfer[patch] + offsets[patch] + (gains[patch] - 1) * local[patch] + slopes[patch].Dot(point);
        }

        for (int drive = 0; drive < row.Length; drive++)
        {
            row[drive] = channels[electrode].Gain * (patches[drives[drive].From] - patches[drives[drive].To])
                + channels[electrode].Offsets[drive]
                + shared[drive] + options.IndividualNoiseOhms * noise.Next(electrode * row.Length + drive);
        }
    }

    private void Spoil(PhantomFault fault, int electrode, int partner, Span<double> ohms)
    {
        switch (fault.Kind)
        {
            case FaultKind.ElectrodeOpen or FaultKind.ElectrodeNoisy:
                AddNoise(Row(ohms, electrode), fault.SizeOrDefault, kept: fault.Kind == FaultKind.ElectrodeOpen ? 0 : 1);
                break;
            case FaultKind.ElectrodeShorted:
                Short(Row(ohms, electrode), Row(ohms, partner));
                break;
            case FaultKind.Spikes:
                AddSpikes(ohms, fault.SizeOrDefault);
                break;
            case FaultKind.PatchOff:
                RemovePatch(ohms, fault);
                break;
        }
    }

    // What was not measured stays so, since 0 × NaN is NaN.
    private void AddNoise(Span<double> values, double sigma, double kept)
    {
        foreach (ref double value in values)
        {
            value = kept * value + faultNoise.Gaussian(sigma);
        }
    }

    // Each channel still adds noise of its own after the joint.
    private void Short(Span<double> first, Span<double> second)
    {
        for (int drive = 0; drive < first.Length; drive++)
        {
            double mean = (first[drive] + second[drive]) / 2,
                own = faultNoise.Gaussian(options.IndividualNoiseOhms / Math.Sqrt(2));
            (first[drive], second[drive]) = (mean + own, mean - own);
        }
    }

    private void AddSpikes(Span<double> ohms, double sigma)
    {
        for (int electrode = 0; electrode < ohms.Length / drives.Length; electrode++)
        {
            if (faultNoise.Uniform() < SpikeChance)
            {
                AddNoise(Row(ohms, electrode), sigma, kept: 1);
            }
        }
    }

    private void RemovePatch(Span<double> ohms, PhantomFault fault)
    {
        for (int i = 0; i < ohms.Length; i++)
        {
            Drive drive = options.Setup.Drives[i % drives.Length];
            if (drive.From == fault.Subject || drive.To == fault.Subject)
            {
                AddNoise(ohms.Slice(i, 1), fault.SizeOrDefault, kept: fault.SizeOrDefault > 0 ? 0 : double.NaN);
            }
        }
    }

    private sealed record PatchDrift(SmoothNoise Level, SmoothNoise Slope);
}

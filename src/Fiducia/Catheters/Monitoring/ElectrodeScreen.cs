using System.Numerics.Tensors;
using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Decides which of a catheter's electrodes to believe in a sample. An open, shorted or noisy one stands out from its
/// prediction and from its fellows. When most stand out together, the cause lies with the catheter or the fields.
/// </summary>
internal sealed class ElectrodeScreen
{
    private const double GateSigmas = 6, ClearAfter = 1, ConnectedFor = 0.25;

    // A sheath is looked for from this share of the gate, since its pattern tells it from other misfits.
    private const double SheathShare = 0.5;

    // A wire breaks at once, while an electrode meets a wall by degrees. So a fault's squared distance leaps by this factor to
    // pass the gate, or else is more mm than any tissue explains.
    private const double Abrupt = 3, Impossible = 10;

    // An electrode's noise over the usual: the samples that it remembers, the most, and the most that one sample counts for.
    private const double LoudnessMemory = 20, Loudest = 400, LoudestLeap = 10;

    private readonly JointState state;
    private readonly CatheterBody body;
    private readonly ImpedanceModel model;
    private readonly int first;
    private readonly FaultLatch[] faults, sheaths;
    private readonly SheathWatch sheath;
    private readonly bool[] measured, everMeasured, bad, covered;
    private readonly double[] distances, loudness, usual;
    private readonly (int, int)[] neighbours;
    private double seenAt = double.NegativeInfinity;

    public ElectrodeScreen(JointState state, Catheter catheter, CatheterBody body, int firstElectrode, ImpedanceModel model)
    {
        (this.state, this.model, first) = (state, model, firstElectrode);
        int count = catheter.Electrodes.Count;
        faults = [.. catheter.Electrodes.Select(e =>
            new FaultLatch(new Episode(state.Log, StudyEventKind.ElectrodeFault, e.Name), ClearAfter))];
        sheaths = [.. catheter.Electrodes.Select(e => new FaultLatch(new Episode(state.Log, StudyEventKind.Sheath, e.Name), ClearAfter))];
        usual = new double[count];
        (this.body, loudness) = (body, [.. Enumerable.Repeat(1.0, count)]);
        (sheath, covered) = (new SheathWatch(body, model), new bool[count]);
        (measured, everMeasured, bad) = (new bool[count], new bool[count], new bool[count]);
        (Usable, Quiet, distances) = (new bool[count], new bool[count], new double[count]);

        // Wires short to the next one in the cable, and electrodes to the nearest. Those on different arms may simply touch.
        neighbours = [.. Enumerable.Range(1, count - 1).SelectMany(e => new[] { (e - 1, e), (NearestBefore(e), e) }).Distinct()
            .Where(pair => ArmOf(pair.Item1) == ArmOf(pair.Item2))];

        int ArmOf(int e) => Array.FindIndex(body.Modes.Arms, arm => arm.Contains(e));

        int NearestBefore(int e) =>
            Enumerable.Range(0, e).MinBy(other => catheter.Electrodes[other].Position.DistanceTo(catheter.Electrodes[e].Position));
    }

    /// <summary>The electrodes to use in this sample.</summary>
    public bool[] Usable { get; }

    /// <summary>The electrodes that have a quiet value and no known fault, whatever was predicted of them.</summary>
    public bool[] Quiet { get; }

    public int MeasuredCount { get; private set; }

    /// <summary>Whether the electrodes have had values lately.</summary>
    public bool IsConnected => state.Time - seenAt <= ConnectedFor;

    /// <summary>How far most of the electrodes were from their predictions, as a squared distance over the gate.</summary>
    public double Surprise { get; private set; }

    /// <summary>The surprise of the last sample that was used.</summary>
    public double UsualSurprise { get; private set; }

    /// <summary>Whether the whole sample is set aside.</summary>
    public bool Jumped { get; private set; }

    /// <summary>Takes the study's sample into the model, before there is a prediction to judge it by.</summary>
    public void Load(ReadOnlySpan<double> ohms)
    {
        int drives = state.Graph.Drives.Count;
        (MeasuredCount, Surprise, Jumped) = (0, 0, false);
        ReadOnlySpan<double> noise = state.Noise.Recent.Slice(first, measured.Length);
        double quiet = state.IndividualNoise * state.Field.OhmsPerMm * state.Field.OhmsPerMm;
        quiet *= state.Noise.Individual > 0 ? state.Noise.Rough / state.Noise.Individual : 1;
        double noisy = NoiseLimit(noise, quiet);
        for (int e = 0; e < measured.Length; e++)
        {
            measured[e] = state.Channels.Combine(
                ohms.Slice((first + e) * drives, drives), 1 / state.Field.OhmsPerMm, model.Measured.Row(e));
            covered[e] = false;
            FollowLoudness(e, noise[e] / quiet);
            bad[e] = !measured[e] || noise[e] > noisy;
            Usable[e] = Quiet[e] = !bad[e] && !IsOut(e);
            MeasuredCount += measured[e] ? 1 : 0;
        }

        seenAt = MeasuredCount > 0 ? state.Time : seenAt;
    }

    /// <summary>
    /// Judges the model's misfits, given the variance in mm² that all share and the covariance of each place, if known.
    /// </summary>
    public void Judge(double commonVariance, PositionCovariances? places)
    {
        int channels = state.Channels.Count, judged = 0;
        Span<double> sorted = stackalloc double[measured.Length];
        for (int e = 0; e < measured.Length; e++)
        {
            ReadOnlySpan<double> misfit = model.Misfit.Row(e)[..channels];
            double ofPlace = places is null ? 0 : Math.Max(places.Tracked[e].Trace, places.Of(e).Trace) / 3;
            distances[e] = Dense.Dot(misfit, misfit) / (commonVariance + (body.Loudness[e] - 1) * state.IndividualNoise + ofPlace);
            if (measured[e] && !IsOut(e))
            {
                sorted[judged++] = distances[e];
            }
        }

        double gate = ChiSquare.Gate(channels, GateSigmas), typical = judged == 0 ? 0 : Statistics.QuantileInPlace(sorted[..judged], 0.3);
        (Surprise, Jumped) = (typical / gate, typical > gate);
        double limit = Math.Max(gate, 10 * typical);
        if (TensorPrimitives.MaxNumber<double>(distances) > SheathShare * limit)
        {
            sheath.Find(covered);
        }

        for (int e = 0; e < measured.Length; e++)
        {
            ReadOnlySpan<double> misfit = model.Misfit.Row(e)[..channels];
            bool broke = usual[e] < limit / Abrupt || IsOut(e) || Dense.Dot(misfit, misfit) > Impossible * Impossible;
            covered[e] &= distances[e] > SheathShare * limit;
            bad[e] |= covered[e] || (distances[e] > limit && broke);
        }

        FindShorts(channels);
        for (int e = 0; e < measured.Length; e++)
        {
            Usable[e] &= !bad[e] && !Jumped;
        }
    }

    public void SetAside()
    {
        Jumped = true;
        Array.Clear(Usable);
    }

    /// <summary>
    /// With no field to judge by: whether an electrode reads far from both its neighbours, given how near the others do.
    /// </summary>
    public bool IsStray(int electrode)
    {
        Span<double> steps = stackalloc double[measured.Length - 1];
        for (int e = 0; e < steps.Length; e++)
        {
            steps[e] = measured[e] && measured[e + 1]
                ? TensorPrimitives.Distance<double>(model.Measured.Row(e), model.Measured.Row(e + 1))
                : double.PositiveInfinity;
        }

        return steps.Length >= 3
            && Math.Min(steps[Math.Max(0, electrode - 1)], steps[Math.Min(steps.Length - 1, electrode)])
                > 10 * Statistics.QuantileInPlace(steps, 0.25);
    }

    /// <summary>Counts the sample towards each electrode's fault, unless the whole catheter is out.</summary>
    public void Record(double seconds)
    {
        UsualSurprise = Jumped ? UsualSurprise : Surprise;
        for (int e = 0; !Jumped && MeasuredCount > 0 && e < measured.Length; e++)
        {
            // An electrode that has never had a value is not connected.
            everMeasured[e] |= measured[e];
            usual[e] = bad[e] ? usual[e] : distances[e];
            bool inSheath = bad[e] && measured[e] && !faults[e].IsOpen && (covered[e] || sheaths[e].IsOpen);
            sheaths[e].Observe(state.Time, seconds, inSheath);
            faults[e].Observe(state.Time, seconds, bad[e] && everMeasured[e] && !inSheath);
        }
    }

    private bool IsOut(int electrode) => faults[electrode].IsOpen || sheaths[electrode].IsOpen;

    // The ratio scatters about 1 for a sound electrode, so only its part beyond 2 counts.
    private void FollowLoudness(int electrode, double ratio)
    {
        ref double level = ref loudness[electrode];
        double counted = Math.Min(ratio, Math.Min(LoudestLeap * level, Loudest));
        level = counted >= 0 ? Math.Max(0.5, double.Lerp(level, counted, 1 / LoudnessMemory)) : level;
        body.Loudness[electrode] = Math.Max(1, level - 1);
    }

    // Four times the usual noise, as a spike also gives. A jerk of the catheter looks like noise, but on all its electrodes.
    private double NoiseLimit(ReadOnlySpan<double> noise, double quiet)
    {
        Span<double> sorted = stackalloc double[noise.Length];
        int count = 0;
        foreach (double meanSquare in noise)
        {
            sorted[count] = meanSquare;
            count += double.IsFinite(meanSquare) ? 1 : 0;
        }

        double fellows = count < 3 ? 0 : Statistics.MedianInPlace(sorted[..count]);
        return 16 * Math.Max(fellows, quiet);
    }

    // Shorted electrodes read alike although they lie apart. The blame goes to each that has left its prediction.
    private void FindShorts(int channels)
    {
        foreach ((int a, int b) in neighbours)
        {
            double read = 0, expected = 0, missA = 0, missB = 0;
            for (int c = 0; c < channels; c++)
            {
                double difference = model.Measured[a, c] - model.Measured[b, c], misfitA = model.Misfit[a, c],
                    misfitB = model.Misfit[b, c];
                read += difference * difference;
                expected += (difference + misfitA - misfitB) * (difference + misfitA - misfitB);
                (missA, missB) = (missA + misfitA * misfitA, missB + misfitB * misfitB);
            }

            if (read < expected / 16 && expected > 30 * channels * state.IndividualNoise)
            {
                bad[a] |= 10 * missA > missB;
                bad[b] |= 10 * missB > missA;
            }
        }
    }
}

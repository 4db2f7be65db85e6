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
    private const double GateSigmas = 6, ClearAfter = 1;

    private readonly JointState state;
    private readonly ImpedanceModel model;
    private readonly int first;
    private readonly FaultLatch[] faults;
    private readonly bool[] measured, everMeasured, bad;
    private readonly double[] distances;
    private readonly (int, int)[] neighbours;

    public ElectrodeScreen(JointState state, Catheter catheter, int firstElectrode, ImpedanceModel model)
    {
        (this.state, this.model, first) = (state, model, firstElectrode);
        int count = catheter.Electrodes.Count;
        faults = [.. catheter.Electrodes.Select(e =>
            new FaultLatch(new Episode(state.Log, StudyEventKind.ElectrodeFault, e.Name), ClearAfter))];
        (measured, everMeasured, bad) = (new bool[count], new bool[count], new bool[count]);
        (Usable, Quiet, distances) = (new bool[count], new bool[count], new double[count]);

        // Wires short to the next one in the cable, and electrodes to the nearest.
        neighbours = [.. Enumerable.Range(1, count - 1).SelectMany(e => new[] { (e - 1, e), (NearestBefore(e), e) }).Distinct()];

        int NearestBefore(int e) =>
            Enumerable.Range(0, e).MinBy(other => catheter.Electrodes[other].Position.DistanceTo(catheter.Electrodes[e].Position));
    }

    /// <summary>The electrodes to use in this sample.</summary>
    public bool[] Usable { get; }

    /// <summary>The electrodes that have a quiet value and no known fault, whatever was predicted of them.</summary>
    public bool[] Quiet { get; }

    public int MeasuredCount { get; private set; }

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
        double noisy = NoiseLimit(noise);
        for (int e = 0; e < measured.Length; e++)
        {
            measured[e] = state.Channels.Combine(
                ohms.Slice((first + e) * drives, drives), 1 / state.Field.OhmsPerMm, model.Measured.Row(e));
            bad[e] = !measured[e] || noise[e] > noisy;
            Usable[e] = Quiet[e] = !bad[e] && !faults[e].IsOpen;
            MeasuredCount += measured[e] ? 1 : 0;
        }
    }

    /// <summary>Judges the model's misfits, given the variance in mm² that all share and the covariance of each place, if known.</summary>
    public void Judge(double commonVariance, ReadOnlySpan<Mat3> places)
    {
        int channels = state.Channels.Count, judged = 0;
        Span<double> sorted = stackalloc double[measured.Length];
        for (int e = 0; e < measured.Length; e++)
        {
            ReadOnlySpan<double> misfit = model.Misfit.Row(e)[..channels];
            distances[e] = Dense.Dot(misfit, misfit) / (commonVariance + (places.IsEmpty ? 0 : places[e].Trace / 3));
            if (measured[e] && !faults[e].IsOpen)
            {
                sorted[judged++] = distances[e];
            }
        }

        double gate = ChiSquare.Gate(channels, GateSigmas), typical = judged == 0 ? 0 : Statistics.QuantileInPlace(sorted[..judged], 0.3);
        (Surprise, Jumped) = (typical / gate, typical > gate);
        for (int e = 0; e < measured.Length; e++)
        {
            bad[e] |= distances[e] > Math.Max(gate, 10 * typical);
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

    /// <summary>With no field to judge by: whether an electrode reads far from both its neighbours, given how near the others do.</summary>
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
            faults[e].Observe(state.Time, seconds, bad[e] && everMeasured[e]);
        }
    }

    // Four times the usual noise, as a spike also gives. A jerk of the catheter looks like noise, but on all its electrodes.
    private double NoiseLimit(ReadOnlySpan<double> noise)
    {
        Span<double> sorted = stackalloc double[noise.Length];
        int count = 0;
        foreach (double meanSquare in noise)
        {
            sorted[count] = meanSquare;
            count += double.IsFinite(meanSquare) ? 1 : 0;
        }

        double fellows = count < 3 ? 0 : Statistics.MedianInPlace(sorted[..count]);
        return 16 * Math.Max(fellows, state.IndividualNoise * state.Field.OhmsPerMm * state.Field.OhmsPerMm);
    }

    // Shorted electrodes read alike although they lie apart. The blame goes to each that has left its prediction.
    private void FindShorts(int channels)
    {
        foreach ((int a, int b) in neighbours)
        {
            double read = 0, expected = 0, missA = 0, missB = 0;
            for (int c = 0; c < channels; c++)
            {
                double difference = model.Measured[a, c] - model.Measured[b, c], misfitA = model.Misfit[a, c], misfitB = model.Misfit[b, c];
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

using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// Finds the drives that do not work, and names the patch that they share. A drive is out when it has no values, or when
/// its values have lost the pattern across the electrodes that the other drives still show.
/// </summary>
internal sealed class DriveMonitor
{
    private const double ClearAfter = 0.3;

    // An offset beyond this many mm is no shift of the field, but an amplifier at its rail.
    private const double Rail = 150;

    private readonly JointState state;
    private readonly int drives;
    private readonly (uint Drives, FaultLatch Fault)[] patches;
    private readonly double[] misfits, expectations;
    private uint empty, garbled;

    public DriveMonitor(JointState state, int electrodes)
    {
        this.state = state;
        drives = state.Graph.Drives.Count;
        (misfits, expectations) = (new double[electrodes], new double[electrodes]);

        // A patch with many drives explains an outage before the lesser ones that it takes with it.
        patches = [.. state.Graph.Patches.OrderByDescending(patch => uint.PopCount(state.Graph.DrivesOf(patch))).Select(patch =>
            (state.Graph.DrivesOf(patch), new FaultLatch(new Episode(state.Log, StudyEventKind.PatchOff, patch), ClearAfter)))];
    }

    public uint Working => All & ~(empty | garbled);

    public bool HasGarbled => garbled != 0;

    private uint All => uint.MaxValue >> (32 - drives);

    /// <summary>Marks the drives that under half as many electrodes report as report the best drive.</summary>
    public void FindEmpty(ReadOnlySpan<double> ohms)
    {
        Span<int> counts = stackalloc int[drives];
        int most = 0;
        for (int start = 0; start < ohms.Length; start += drives)
        {
            for (int d = 0; d < drives; d++)
            {
                counts[d] += double.IsFinite(ohms[start + d]) ? 1 : 0;
                most = Math.Max(most, counts[d]);
            }
        }

        empty = 0;
        for (int d = 0; d < drives; d++)
        {
            empty |= 2 * counts[d] <= most ? 1u << d : 0;
        }
    }

    /// <summary>Compares each known drive with the settled tracks' predictions. True when the working drives have changed.</summary>
    public bool FindGarbled(ReadOnlySpan<double> ohms, CatheterTrack[] tracks, uint known)
    {
        uint before = garbled, failing = 0;
        for (int d = 0; d < drives; d++)
        {
            failing |= ((known & ~empty) >> d & 1) != 0 && HasLostPattern(d, ohms, tracks) ? 1u << d : 0;
        }

        // Only the loss of whole patches is believed; when every drive fails, the trouble lies elsewhere.
        garbled = 0;
        foreach ((uint own, _) in patches)
        {
            garbled |= (own & ~(failing | empty)) == 0 && (failing | empty) != All ? own & failing : 0;
        }

        return garbled != before;
    }

    public void Record(double seconds)
    {
        uint off = empty | garbled, unexplained = off;
        for (int p = 0; off != All && p < patches.Length; p++)
        {
            bool isOff = (patches[p].Drives & ~off) == 0 && (patches[p].Drives & unexplained) != 0;
            unexplained &= isOff ? ~patches[p].Drives : uint.MaxValue;
            patches[p].Fault.Observe(state.Time, seconds, isOff);
        }
    }

    private static double Spread(Span<double> values, out double median)
    {
        median = Statistics.MedianInPlace(values);
        foreach (ref double value in values)
        {
            value = Math.Abs(value - median);
        }

        return Statistics.MedianInPlace(values);
    }

    private bool HasLostPattern(int drive, ReadOnlySpan<double> ohms, CatheterTrack[] tracks)
    {
        int count = 0;
        foreach (CatheterTrack track in tracks)
        {
            for (int e = 0; track.IsSettled && e < track.Body.Rest.Length; e++)
            {
                expectations[count] = Dense.Dot(state.Graph.FieldsToDrives.Row(drive), track.Impedance.Expected.Row(e));
                misfits[count] = expectations[count] - ohms[(track.FirstElectrode + e) * drives + drive] / state.Field.OhmsPerMm;
                count += double.IsFinite(misfits[count]) ? 1 : 0;
            }
        }

        double pattern = Spread(expectations.AsSpan(0, count), out _), misfit = Spread(misfits.AsSpan(0, count), out double offset);
        return misfit > Math.Max(0.4 * pattern, 5 * Math.Sqrt(state.IndividualNoise)) || Math.Abs(offset) > Rail;
    }
}

using Fiducia.Catheters;

namespace Fiducia.Simulation.Catheters;

/// <summary>What the phantom can be made to suffer. "Size" is <see cref="PhantomFault.Size"/>, with its default.</summary>
public enum FaultKind
{
    /// <summary>The patient slides and turns under the generator from start to end (1.5 s without one). Size: 15 mm.</summary>
    PatientMoved,

    /// <summary>The fields step in offset, and a little in gain, and stay so. Size: 0.3 ohms.</summary>
    ImpedanceShift,

    /// <summary>The subject electrode floats, and reads noise about zero. Size: 3 ohms.</summary>
    ElectrodeOpen,

    /// <summary>
    /// The subject electrode touches the next on its catheter (the last, the one before), and both read their mean.
    /// </summary>
    ElectrodeShorted,

    /// <summary>The subject electrode has extra noise. Size: 0.3 ohms.</summary>
    ElectrodeNoisy,

    /// <summary>One impedance in 500 and one sensor reading in 500 is wild. Size: 1 ohm, and 10 mm for each ohm.</summary>
    Spikes,

    /// <summary>The subject sensor, which may be the reference, gives no readings.</summary>
    SensorLost,

    /// <summary>The subject patch's drives are not measured, or with a size read noise of that many ohms.</summary>
    PatchOff,

    /// <summary>The reference sensor jumps on the patient's skin, and stays there. Size: 8 mm.</summary>
    ReferenceBumped,

    /// <summary>The subject catheter is unplugged and outside the body. It comes back at another place.</summary>
    CatheterAbsent,

    /// <summary>The subject catheter is let go, and moves with the heart alone.</summary>
    CatheterStill,

    /// <summary>The subject catheter is drawn down the vein, out of the mapped chamber. Size: 70 mm from its centre.</summary>
    CatheterLeaves,

    /// <summary>Neither stream delivers anything.</summary>
    Gap,

    /// <summary>A sheath covers the subject electrode and those behind it. Size: its mouth lies 2.5 mm ahead of the subject.</summary>
    Sheath,
}

/// <summary>One entry of a phantom's script.</summary>
/// <param name="Kind">What happens.</param>
/// <param name="Start">When it begins, in seconds.</param>
/// <param name="End">When it ends; null for never.</param>
/// <param name="Subject">The electrode, sensor, patch or catheter, for the kinds that have one.</param>
public sealed record PhantomFault(FaultKind Kind, double Start, double? End = null, string? Subject = null)
{
    private const double MoveSeconds = 1.5, EaseSeconds = 3;

    /// <summary>How large the fault is. Each <see cref="FaultKind"/> gives the unit and the default.</summary>
    public double? Size { get; init; }

    internal double SizeOrDefault => Size ?? Kind switch
    {
        FaultKind.PatientMoved => 15,
        FaultKind.ImpedanceShift or FaultKind.ElectrodeNoisy => 0.3,
        FaultKind.ElectrodeOpen => 3,
        FaultKind.Spikes => 1,
        FaultKind.ReferenceBumped => 8,
        FaultKind.CatheterLeaves => 70,
        FaultKind.Sheath => 2.5,
        _ => 0,
    };

    internal bool ConcernsCatheter => Kind is FaultKind.CatheterAbsent or FaultKind.CatheterStill or FaultKind.CatheterLeaves;

    private double Until => End ?? double.PositiveInfinity;

    private double MoveEnd => End ?? Start + MoveSeconds;

    internal bool IsActive(double time) => time >= Start && time < Until;

    /// <summary>How much of a lasting move has been made, from 0 to 1.</summary>
    internal double MoveShare(double time) => Kind == FaultKind.PatientMoved ? Easing.Step((time - Start) / (MoveEnd - Start))
        : time >= Start ? 1 : 0;

    /// <summary>Eases from 0 to 1 after the start, and back after the end.</summary>
    internal double Envelope(double time) => Easing.Step((time - Start) / EaseSeconds) - Easing.Step((time - Until) / EaseSeconds);

    internal double EnvelopeIntegral(double time) =>
        EaseSeconds * (Easing.Integral((time - Start) / EaseSeconds) - Easing.Integral((time - Until) / EaseSeconds));

    /// <summary>What an estimator should report. Spikes, gaps and what the operator does are no events.</summary>
    internal IEnumerable<StudyEvent> Events(StudySetup setup) => Kind switch
    {
        FaultKind.PatientMoved => [new(StudyEventKind.PatientMoved, Start, MoveEnd)],
        FaultKind.ImpedanceShift => [new(StudyEventKind.ImpedanceShift, Start)],
        FaultKind.ElectrodeOpen or FaultKind.ElectrodeNoisy => [new(StudyEventKind.ElectrodeFault, Start, End, Subject)],
        FaultKind.ElectrodeShorted =>
            [new(StudyEventKind.ElectrodeFault, Start, End, Subject),
                new(StudyEventKind.ElectrodeFault, Start, End, Partner(setup))],
        FaultKind.SensorLost => [new(StudyEventKind.SensorLost, Start, End, Subject)],
        FaultKind.PatchOff => [new(StudyEventKind.PatchOff, Start, End, Subject)],
        FaultKind.ReferenceBumped => [new(StudyEventKind.ReferenceBumped, Start, null, setup.Reference?.Name)],
        FaultKind.Sheath => Covered(setup).Select(electrode => new StudyEvent(StudyEventKind.Sheath, Start, End, electrode.Name)),
        _ => [],
    };

    /// <summary>The subject electrode and those behind it on its catheter, from front to rear.</summary>
    internal Electrode[] Covered(StudySetup setup)
    {
        IReadOnlyList<Electrode> all = setup.Catheters.First(c => c.Electrodes.Any(e => e.Name == Subject)).Electrodes;
        double front = all.First(e => e.Name == Subject).Position.Z;
        return [.. all.Where(e => e.Position.Z <= front).OrderByDescending(e => e.Position.Z)];
    }

    /// <summary>The electrode that the subject is shorted to.</summary>
    internal string Partner(StudySetup setup)
    {
        List<string> names =
            setup.Catheters.Select(c => c.Electrodes.Select(e => e.Name).ToList()).First(c => c.Contains(Subject!));
        int index = names.IndexOf(Subject!);
        return names.Count > 1 ? names[index + 1 < names.Count ? index + 1 : index - 1]
            : throw new FiduciaException($"The electrode '{Subject}' has no neighbour to be shorted to.");
    }

    internal void Validate(StudySetup setup)
    {
        if (!(double.IsFinite(Start) && Start >= 0 && Until > Start && SizeOrDefault is >= 0 and <= 1000))
        {
            throw new FiduciaException($"The fault {Kind} needs a start from 0 on, an end after it, and a size from 0 to 1000.");
        }

        if (Kind is FaultKind.ReferenceBumped or FaultKind.PatientMoved && setup.Reference is null)
        {
            throw new FiduciaException($"The fault {Kind} needs a reference sensor in the study.");
        }

        string[]? subjects = PossibleSubjects(setup)?.Distinct().ToArray();
        if (subjects is not null && !subjects.Contains(Subject))
        {
            throw new FiduciaException(
                $"The fault {Kind} has the subject '{Subject}'. Choose from: {string.Join(", ", subjects)}.");
        }
    }

    private IEnumerable<string>? PossibleSubjects(StudySetup setup) => Kind switch
    {
        FaultKind.ElectrodeOpen or FaultKind.ElectrodeShorted or FaultKind.ElectrodeNoisy or FaultKind.Sheath =>
            setup.Electrodes.Select(e => e.Name),
        FaultKind.SensorLost => setup.Sensors.Select(s => s.Name).Concat(setup.Reference is { } r ? [r.Name] : []),
        FaultKind.PatchOff => setup.Drives.SelectMany(drive => new[] { drive.From, drive.To }),
        _ => ConcernsCatheter ? setup.Catheters.Select(catheter => catheter.Name) : null,
    };
}

internal static class PhantomFaults
{
    /// <summary>Whether a fault of the kind, and of the subject if one is given, lasts at the time.</summary>
    public static bool AnyActive(this PhantomFault[] faults, FaultKind kind, double time, string? subject = null) =>
        faults.Active(kind, time, subject) is not null;

    public static PhantomFault? Active(this PhantomFault[] faults, FaultKind kind, double time, string? subject = null)
    {
        foreach (PhantomFault fault in faults)
        {
            if (fault.Kind == kind && fault.IsActive(time) && (subject is null || fault.Subject == subject))
            {
                return fault;
            }
        }

        return null;
    }
}

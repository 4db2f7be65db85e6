namespace Fiducia.Catheters;

/// <summary>What went wrong. Files spell these in lower case with hyphens, as <c>patient-moved</c>.</summary>
public enum StudyEventKind
{
    /// <summary>The patient moved in the field generator's frame, and the patient frame followed.</summary>
    PatientMoved,

    /// <summary>The impedance fields stepped.</summary>
    ImpedanceShift,

    /// <summary>An electrode is open, shorted or noisy. The subject is the electrode.</summary>
    ElectrodeFault,

    /// <summary>A magnetic sensor, which may be the reference, gives no usable readings. The subject is the sensor.</summary>
    SensorLost,

    /// <summary>A patch came off, and its drives are unusable. The subject is the patch.</summary>
    PatchOff,

    /// <summary>The reference sensor moved on the patient, and the patient frame was kept. The subject is the sensor.</summary>
    ReferenceBumped,

    /// <summary>A sheath covers an electrode. The subject is the electrode.</summary>
    Sheath,
}

/// <summary>A fault, reported once.</summary>
/// <param name="Kind">What went wrong.</param>
/// <param name="Start">When it began, in seconds.</param>
/// <param name="End">When it ended; null for a step, and while it lasts.</param>
/// <param name="Subject">The electrode, sensor or patch; null when it concerns the whole study.</param>
public sealed record StudyEvent(StudyEventKind Kind, double Start, double? End = null, string? Subject = null);

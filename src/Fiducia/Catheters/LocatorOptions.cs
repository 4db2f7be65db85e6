namespace Fiducia.Catheters;

/// <summary>Choices for locating catheters. Noise levels are not among them: they are learned from the data.</summary>
public sealed record LocatorOptions
{
    internal const int MaxOrder = 8;

    /// <summary>The highest order of the fields' harmonics, from 1 to 8. A saved <see cref="Field"/> keeps its own.</summary>
    public int Order { get; init; } = 4;

    /// <summary>A field learned earlier on this patient, to start from.</summary>
    public LearnedField? Field { get; init; }

    /// <summary>An electrode whose expected RMS error exceeds this many mm gets no position.</summary>
    public double MaxUncertainty { get; init; } = 15;

    internal void Validate(StudySetup setup)
    {
        setup.Validate();
        int fields = new DriveGraph(setup.Drives).FieldCount;
        string? problem = Order is < 1 or > MaxOrder ? $"The order of the harmonics must be 1 to {MaxOrder}, not {Order}."
            : !(MaxUncertainty > 0) ? "The greatest uncertainty must be more than 0 mm."
            : fields < 3
                ? $"The driven pairs give only {fields} independent field(s), and a position needs 3. "
                    + "Drive at least three pairs that form no loop."
            : Field is null && !setup.Sensors.Any()
                ? "No catheter has a magnetic sensor and there is no saved field, so nothing relates ohms to millimetres. "
                    + "Map first with a catheter that has a sensor, and start from its field."
            : null;
        if (problem is not null)
        {
            throw new FiduciaException(problem);
        }
    }
}

using Fiducia.Geometry;

namespace Fiducia.Distortion;

/// <summary>
/// A tracker's error as a function of a sensor's place and direction. It is immutable, so any number of threads may use
/// it at once, and neither <see cref="Correct"/> nor <see cref="Distort"/> allocates.
/// </summary>
public sealed class DistortionModel
{
    internal DistortionModel(ErrorField field, UncertaintyMap uncertainty, Pose trackerToReference) =>
        (Field, Uncertainty, TrackerToReference) = (field, uncertainty, trackerToReference);

    /// <summary>How much of a pose the model corrects.</summary>
    public Freedom Freedom => Field.Freedom;

    /// <summary>How much of a pose a reading must give, because the error depends on it.</summary>
    public Freedom Needs => Field.Needs;

    /// <summary>
    /// Takes corrected poses to the reference instrument's frame. The identity unless the fit registered the two.
    /// </summary>
    public Pose TrackerToReference { get; }

    /// <summary>The sensor on the reference body; null unless the fit registered the instruments and the model kept it.</summary>
    internal Pose? SensorToBody { get; init; }

    internal ErrorField Field { get; }

    internal UncertaintyMap Uncertainty { get; }

    /// <summary>Fits a model, choosing by cross-validation whatever the options leave open, and setting wild pairs aside.</summary>
    /// <param name="pairs">Readings with their true poses.</param>
    /// <param name="freedom">How much of each pose both instruments measure.</param>
    /// <param name="options">Choices to fix by hand.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="FiduciaException">The pairs cannot determine a model.</exception>
    public static DistortionFit Fit(
        IReadOnlyList<PosePair> pairs, Freedom freedom, DistortionOptions? options = null, CancellationToken cancellation =
            default) =>
        DistortionFitter.Fit(pairs, freedom, options ?? new DistortionOptions(), cancellation);

    /// <summary>The true pose behind a reading. Both are in the tracker's own frame.</summary>
    public CorrectedPose Correct(in Pose measured) => CorrectReading(measured, Freedom.Full);

    /// <summary>
    /// What the tracker would read, without noise, for a sensor at this pose: the inverse of <see cref="Correct"/>.
    /// </summary>
    public Pose Distort(in Pose truth) => Field.ErrorAt(truth).AddTo(truth);

    /// <summary>
    /// For a reading that gives less than a whole pose: what it lacks is not held against the sampled directions.
    /// </summary>
    internal CorrectedPose CorrectReading(in Pose measured, Freedom given)
    {
        (Pose truth, double unexplainedMm) = FieldInversion.Solve(Field, measured);
        return Uncertainty.Judge(truth, given < Freedom ? given : Freedom, unexplainedMm);
    }
}

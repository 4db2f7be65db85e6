using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>Tracks a design that has not been built: places its sensors, distorts them, adds noise, fits, and compares.</summary>
internal static class DesignSimulator
{
    // Poses that share a noise stream and a thread: enough to hide the cost of both.
    private const int Block = 250;

    // A comparison holds 40 bytes for each design in each pose.
    private const long MostErrorsHeld = 20_000_000;

    /// <summary>The error in each pose. Designs get the same noise for a body that they share.</summary>
    public static TrackingError[] Run(ToolDesign design, TrackerEnvironment environment, PoseSet poses, SimulationOptions options)
    {
        ReferenceRules.Check(design.Reference, design.ThinPlate);
        SensorLayout toolLayout = ToolPrediction.LayoutThatFixesTip(design.Tool);
        SensorLayout? referenceLayout = design.Reference is null ? null : new SensorLayout(design.Reference.Sensors);
        ThinPlateCorrection? thinPlate = design.ThinPlate ? new ThinPlateCorrection(referenceLayout!) : null;
        var errors = new TrackingError[poses.Count];
        Parallel.For(0, (poses.Count + Block - 1) / Block, options.Parallelism, RunBlock);
        return errors;

        void RunBlock(int block)
        {
            SimulatedBody tool = new(toolLayout, environment);
            SimulatedBody? reference = referenceLayout is null ? null : new(referenceLayout, environment);
            SeededRandom? toolNoise = options.Noise ? new(options.Seed, 2 * block) : null;
            SeededRandom? referenceNoise = options.Noise ? new(options.Seed, 2 * block + 1) : null;
            for (int i = block * Block; i < Math.Min(poses.Count, (block + 1) * Block); i++)
            {
                Placement truth = poses.At(i, design.Tool.Tip);
                tool.Read(truth.ToolToTracker, toolNoise);
                reference?.Read(truth.ReferenceToTracker, referenceNoise);
                Pose frame = reference?.Fit() ?? truth.ReferenceToTracker;
                thinPlate?.Apply(reference!.Readings, frame, toolLayout, tool.Readings);
                bool isCovered = tool.IsCovered && reference?.IsCovered != false;
                errors[i] = TrackingError.Between(
                    truth.ToolToReference, frame.Inverse() * tool.Fit(), toolLayout, design.Tool.Tip, isCovered);
            }
        }
    }

    /// <summary>
    /// Runs designs side by side. A pose counts only if the model covers it for all of them: otherwise a wide design
    /// would be spared the edges of the volume, where distortion is worst.
    /// </summary>
    public static SimulatedDesign[] Compare(
        IReadOnlyList<ToolDesign> designs,
        TrackerEnvironment environment,
        PoseSet poses,
        SimulationOptions options,
        Action? designDone = null)
    {
        if ((long)designs.Count * poses.Count > MostErrorsHeld)
        {
            throw new FiduciaException(
                $"{designs.Count} designs in {poses.Count} poses pass the limit of {MostErrorsHeld} in all. "
                + "Compare fewer at a time.");
        }

        var errors = new List<TrackingError[]>();
        foreach (ToolDesign design in designs)
        {
            errors.Add(Run(design, environment, poses, options));
            designDone?.Invoke();
        }

        bool[] counted = [.. Enumerable.Range(0, poses.Count).Select(i => errors.TrueForAll(ofDesign => ofDesign[i].IsCovered))];
        return counted.Contains(true)
            ? [.. designs.Select((design, d) => new SimulatedDesign(design, environment.Name, poses, errors[d], counted))]
            : throw new FiduciaException(
                $"In every pose, some sensor lies where the model '{environment.Name}' was not measured. "
                + "Move the poses into its volume.");
    }
}

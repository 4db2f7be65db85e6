using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>
/// The expected RMS tip error of a layout over fixed poses in every environment. Distortion is simulated, and noise is added
/// in closed form, E|e|² = |distortion's error|² + the propagated variance, so the cost is smooth and has no luck in it.
/// </summary>
internal sealed class DesignCost
{
    /// <summary>Costs from here up are layouts that break a limit; the further they break it, the higher.</summary>
    public const double Infeasible = 1e9;

    private readonly DesignProblem problem;
    private readonly SensorLayout? fixedLayout;
    private readonly Freedom leastFreedom;
    private readonly (TrackerEnvironment Environment, Trial[] Trials)[] rooms;

    /// <summary>
    /// Keeps the poses that each environment's model covers for all the probes, which stand for the layouts to come.
    /// </summary>
    public DesignCost(
        DesignProblem problem, IReadOnlyList<TrackerEnvironment> environments, PoseSet poses, IEnumerable<ToolDefinition> probes)
    {
        this.problem = problem;
        ToolDefinition? other = problem.VariesReference ? problem.Start.Tool : problem.Start.Reference;
        fixedLayout = other is null ? null : new SensorLayout(other.Sensors);
        leastFreedom = problem.VariesReference ? Freedom.Full : new SensorLayout(problem.Varied.Sensors).Freedom;
        SensorLayout[] probeLayouts = [.. probes.Select(probe => new SensorLayout(probe.Sensors))];
        rooms = [.. environments.Select(environment => (environment, Covered(environment, poses, probeLayouts)))];
    }

    public double Of(ToolDefinition body)
    {
        var layout = new SensorLayout(body.Sensors);
        double breach = problem.Crowding(body) + Math.Max(0, leastFreedom - layout.Freedom)
            + (problem.VariesReference || layout.Determines(body.Tip) ? 0 : layout.FreeRadius(body.Tip));
        return breach > 0
            ? Infeasible * (1 + breach)
            : Math.Sqrt(rooms.Average(room => MeanSquare(layout, room.Environment, room.Trials)));
    }

    private double MeanSquare(SensorLayout layout, TrackerEnvironment environment, Trial[] trials)
    {
        (SensorLayout tool, SensorLayout? reference) = problem.VariesReference ? (fixedLayout!, layout) : (layout, fixedLayout);
        var body = new SimulatedBody(layout, environment);
        Vec3 tip = problem.Start.Tool.Tip;
        double lever = tool.Freedom > Freedom.Position ? problem.AngleLever : 0, sum = 0;
        foreach ((Placement truth, Pose fixedFit) in trials)
        {
            body.Read(VariedPose(truth));
            Pose tracked = problem.VariesReference ? body.Fit().Inverse() * fixedFit : fixedFit.Inverse() * body.Fit();
            TrackingError error = TrackingError.Between(truth.ToolToReference, tracked, tool, tip, isCovered: true);
            sum += error.Tip.LengthSquared + (reference?.MeanSquaredError(truth.ToolToReference * tip) ?? 0);
            sum += lever > 0
                ? lever * lever * (error.Angle * error.Angle + tool.AngleVariance(reference, truth.ToolToReference.Rotation))
                : 0;
        }

        return sum / trials.Length + tool.MeanSquaredError(tip);
    }

    private Pose VariedPose(in Placement truth) => problem.VariesReference ? truth.ReferenceToTracker : truth.ToolToTracker;

    private Trial[] Covered(TrackerEnvironment environment, PoseSet poses, SensorLayout[] probes)
    {
        SimulatedBody? other = fixedLayout is null ? null : new SimulatedBody(fixedLayout, environment);
        var trials = new List<Trial>();
        for (int i = 0; i < poses.Count; i++)
        {
            Placement truth = poses.At(i, problem.Start.Tool.Tip);
            other?.Read(problem.VariesReference ? truth.ToolToTracker : truth.ReferenceToTracker);
            if (other?.IsCovered != false && Array.TrueForAll(probes, probe => environment.Covers(probe, VariedPose(truth))))
            {
                trials.Add(new Trial(truth, other?.Fit() ?? truth.ReferenceToTracker));
            }
        }

        return 4 * trials.Count >= poses.Count ? [.. trials] : throw new FiduciaException(
            $"The model '{environment.Name}' covers the sensors in only {trials.Count} of {poses.Count} poses. "
            + "Move or shrink the workspace, or map a larger volume.");
    }

    /// <summary>A true pose, with the fit of the body that does not change.</summary>
    private readonly record struct Trial(Placement Truth, Pose FixedFit);
}

using Fiducia.Formats.Tables;
using Fiducia.Formats.Tools;
using Fiducia.Geometry;
using Fiducia.Tools;
using static Fiducia.Jobs.Tools.ToolUnits;

namespace Fiducia.Jobs.Tools;

/// <summary><c>fiducia tool simulate</c>: tracks designs that are not yet built, through noise and distortion.</summary>
public static class ToolSimulateJob
{
    private static readonly string[] PlaceColumns =
        ["design", "environment", .. ColumnNames.Position, "poses", "tip_rms_mm", "tip_max_mm", "angle_rms_deg"];

    private static readonly string[] ErrorColumns =
    [
        "design", "environment", "pose", .. ColumnNames.Position, .. ColumnNames.Quaternion,
        "dx_mm", "dy_mm", "dz_mm", "tip_mm", "angle_deg", ColumnNames.Status,
    ];

    /// <summary>Writes designs.csv and places.csv.</summary>
    /// <param name="tools">Tool files, or lists of them.</param>
    /// <param name="output">The folder for the results.</param>
    /// <param name="options">Null takes the defaults.</param>
    /// <param name="progress">Told how far the job is.</param>
    /// <param name="cancellation">Stops the job, and leaves the folder as it was.</param>
    public static ToolSimulateResult Run(
        IReadOnlyList<string> tools, string output, ToolSimulateOptions? options = null,
        IProgress<JobProgress>? progress = null, CancellationToken cancellation = default) =>
        JobContext.Run("tool simulate", "", output, progress, job => Run(job, tools, options ?? new()), cancellation);

    internal static ToolSimulateResult Run(JobContext job, IReadOnlyList<string> tools, ToolSimulateOptions options)
    {
        ToolDesign[] designs = Designs(tools, options);
        (TrackerEnvironment[] rooms, Vec3 centre) = options.Environments.Read(job);
        SimulationOptions simulation = DesignComparison.Simulation(job, options.Seed, options.Threads) with { Noise = options.Noise };
        PoseSet chosen = options.Workspace.Read(job, centre, designs[0].Reference is not null, options.Noise);
        var comparison = new DesignComparison(job);
        using TableWriter places = job.Output.Table("places.csv", PlaceColumns);
        using TableWriter? errors = options.EachPose ? job.Output.Table("errors.csv", ErrorColumns) : null;
        double done = 0;
        foreach (TrackerEnvironment room in rooms)
        {
            SimulatedDesign[] results = DesignSimulator.Compare(
                designs, room, chosen, simulation, () => job.Progress("Simulating", ++done / (rooms.Length * designs.Length)));
            comparison.Add(results);
            Array.ForEach(results, result => WritePlaces(places, result));
            Array.ForEach(errors is null ? [] : results, result => WriteErrors(errors!, result));
        }

        var outcome = new ToolSimulateResult(comparison, rooms.Length, chosen.Count);
        job.Summarize(new { best_design = outcome.BestDesign, tip_rms_mm = outcome.TipRmsMm });
        comparison.Write();
        return outcome;
    }

    private static ToolDesign[] Designs(IReadOnlyList<string> tools, ToolSimulateOptions options)
    {
        Require.That(tools.Count > 0, "Name at least one tool file.");
        ToolDefinition[] instruments = [.. tools.SelectMany(ToolFile.ReadAll)];
        ToolDefinition?[] frames = [.. options.References.SelectMany(ToolFile.ReadAll).DefaultIfEmpty()];
        bool[] corrections = options.ThinPlate ? [false, true] : [false];
        ToolDesign[] designs =
        [
            .. from tool in instruments
               from reference in frames
               from corrected in corrections
               let name = frames.Length == 1 ? tool.Name : instruments.Length == 1 ? reference.Name : $"{tool.Name} / {reference.Name}"
               select new ToolDesign(corrected ? $"{name} + thin plate" : name, tool, reference, corrected),
        ];
        return
        [
            .. designs.Zip(
                DesignComparison.Distinct(designs.Select(design => design.Name)), (design, name) => design with { Name = name }),
        ];
    }

    private static void WritePlaces(TableWriter table, SimulatedDesign result)
    {
        foreach (PlaceError place in result.ByPlace())
        {
            table.Text(result.Design.Name).Text(result.Environment).Vector(place.Place).Number(place.Poses)
                .Number(place.TipRms).Number(place.TipMax).Number(Degrees(place.AngleRms)).EndRow();
        }
    }

    private static void WriteErrors(TableWriter table, SimulatedDesign result)
    {
        foreach ((int index, TrackingError error) in result.Errors.Index())
        {
            Pose held = result.Poses.At(index, result.Design.Tool.Tip).ToolToReference;
            table.Text(result.Design.Name).Text(result.Environment).Number(index + 1).Vector(held * result.Design.Tool.Tip)
                .Quaternion(held.Rotation);
            (error.IsCovered ? table.Vector(error.Tip).Number(error.Tip.Length).Number(Degrees(error.Angle)) : table.Empty(5))
                .Word(error.IsCovered ? ToolStatus.Ok : ToolStatus.OutsideModel).EndRow();
        }
    }
}

/// <summary>Choices for <see cref="ToolSimulateJob"/>.</summary>
public sealed record ToolSimulateOptions
{
    /// <summary>The paths of the references' tool files, or of lists of them. Each tool meets each reference.</summary>
    public IReadOnlyList<string> References { get; init; } = [];

    /// <summary>The rooms in which the designs are tried.</summary>
    public EnvironmentOptions Environments { get; init; } = new();

    /// <summary>The poses in which they are tried.</summary>
    public WorkspaceOptions Workspace { get; init; } = new();

    /// <summary>Also tries each design with the thin-plate correction.</summary>
    public bool ThinPlate { get; init; }

    /// <summary>Adds the sensors' noise. Without it, distortion shows alone.</summary>
    public bool Noise { get; init; } = true;

    /// <summary>Also writes errors.csv, a row for each pose and draw.</summary>
    public bool EachPose { get; init; }

    /// <summary>The same seed gives the same result.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>How many cores to use; null is all. The result is the same.</summary>
    public int? Threads { get; init; }
}

/// <summary>Designs compared.</summary>
public sealed class ToolSimulateResult : JobResult
{
    internal ToolSimulateResult(DesignComparison comparison, int rooms, int poses) =>
        (Comparison, Rooms, Poses, (BestDesign, TipRmsMm)) =
            (comparison, rooms, poses, comparison.Overall.MinBy(design => design.Rms));

    /// <summary>The one with the least tip error over all environments.</summary>
    public string BestDesign { get; }

    /// <summary>Its RMS tip error.</summary>
    public double TipRmsMm { get; }

    /// <summary>Each design in each environment.</summary>
    public IReadOnlyList<DesignError> Designs => [.. Comparison.Summaries.Select(summary => new DesignError(summary))];

    internal DesignComparison Comparison { get; }

    internal int Rooms { get; }

    internal int Poses { get; }
}

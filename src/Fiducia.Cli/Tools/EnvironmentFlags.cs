using System.CommandLine;
using Fiducia.Jobs.Tools;

namespace Fiducia.Cli.Tools;

/// <summary>The options that choose the rooms in which designs are tried.</summary>
internal sealed class EnvironmentFlags
{
    private readonly Option<string[]> models =
        ToolFlags.Files("--model", "An environment: a model.json from 'fiducia tracker fit'.");
    private readonly Option<bool> undistorted =
        CommandOptions.Flag("--undistorted", "Adds an environment with noise alone, as when no model is given.");

    public Option[] All => [models, undistorted];

    public EnvironmentOptions Read(AnalysisRun run) => new() { Models = run.Get(models), Undistorted = run.Get(undistorted) };
}

using System.CommandLine;

namespace Fiducia.Cli.Cohorts;

/// <summary>The options that say how a cohort is run. None changes a result.</summary>
internal sealed class CohortOptions
{
    public Option<(int Number, int Count)?> Shard { get; } = CommandOptions.Parsed<(int, int)?>(
        "--shard", "Of a cohort, runs only part K of N, counting from 1. The parts together equal one run.", "K/N",
        text => ParseShard(text));

    public Option<int?> Jobs { get; } =
        CommandOptions.OptionalInteger("--jobs", "How many of a cohort's inputs run at once. [default: one a core]", 1, 4096);

    public Option<bool> Redo { get; } = CommandOptions.Flag("--redo", "Runs a cohort's finished inputs again.");

    public Option[] All => [Shard, Jobs, Redo];

    private static (int, int) ParseShard(string text)
    {
        if (text.Split('/') is not [var number, var total])
        {
            throw new FiduciaException("write it as K/N, such as 2/8.");
        }

        int count = CommandOptions.ParseInteger(total, 1, int.MaxValue);
        return (CommandOptions.ParseInteger(number, 1, count), count);
    }
}

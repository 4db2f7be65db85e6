using System.CommandLine;

namespace Fiducia.Cli.Cohorts;

/// <summary>The options that say how a cohort is run. None changes a result.</summary>
internal sealed class CohortOptions
{
    public CohortOptions()
    {
        // A shard makes a cohort even of one input, and so must these flags. The help asks for the default with no parent.
        Shard.DefaultValueFactory = result =>
            result.Parent is not null && (result.GetValue(Gather) || result.GetValue(NoTable)) ? (1, 1) : null;
        Gather.Validators.Add(result =>
        {
            if (result.GetValue(Gather) && result.GetValue(NoTable))
            {
                result.AddError("--gather only writes the table, so it cannot go with --no-table.");
            }
        });
    }

    public Option<(int Number, int Count)?> Shard { get; } = CommandOptions.Parsed<(int, int)?>(
        "--shard", "Of a cohort, runs only part K of N, counting from 1. The parts together equal one run.", "K/N",
        text => ParseShard(text));

    public Option<int?> Jobs { get; } =
        CommandOptions.OptionalInteger("--jobs", "How many of a cohort's inputs run at once. [default: one a core]", 1, 4096);

    public Option<bool> Redo { get; } = CommandOptions.Flag("--redo", "Runs a cohort's finished inputs again.");

    public Option<bool> NoTable { get; } =
        CommandOptions.Flag("--no-table", "Skips a cohort's summary.csv, so that shards on several computers share no file.");

    public Option<bool> Gather { get; } =
        CommandOptions.Flag("--gather", "Runs no input, and writes a cohort's summary.csv from the results that are there.");

    public Option[] All => [Shard, Jobs, Redo, NoTable, Gather];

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

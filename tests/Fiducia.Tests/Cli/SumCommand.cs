using System.Collections.Concurrent;
using System.CommandLine;
using Fiducia.Cli;
using Fiducia.Cli.Running;
using Fiducia.Formats.Tables;
using Fiducia.Jobs;

namespace Fiducia.Tests.Cli;

/// <summary>The smallest analysis, to try the scaffold with: it adds up a column.</summary>
internal sealed class SumCommand
{
    private enum Sign
    {
        AsGiven,
        Negated,
    }

    public ConcurrentBag<string> Started { get; } = [];

    public Action<AnalysisRun> AtEnd { get; init; }

    public CancellationToken Cancellation { get; init; }

    public CommandRun Run(params string[] arguments)
    {
        var scale = CommandOptions.Number("--scale", "A factor.", 1, min: 0);
        var sign = CommandOptions.Choice("--sign", "The sign.", Sign.AsGiven);
        Command root = FiduciaCommand.Create();
        root.Add(Analysis.Create("sum", "Adds up.", ("TABLE", "A table."), [scale, sign, CommandOptions.Columns()], run =>
        {
            JobContext job = run.Job;
            Started.Add(Path.GetRelativePath(Path.Combine(job.Input, "..", ".."), job.Input).Replace('\\', '/'));
            using var table = TableReader.Open(job.Input, job.Tables(run.Columns));
            using TableWriter sums = job.Output.Table("sums.csv", ["x_mm"]);
            Column x = table.Require("x_mm");
            double sum = 0;
            while (table.Read())
            {
                sums.Number(sum += run.Get(scale) * (run.Get(sign) == Sign.Negated ? -1 : 1) * table.Number(x)).EndRow();
            }

            job.Summarize(new { sum_mm = sum, unknown = double.NaN, both = new[] { sum, -sum } });
            run.Report.Figure("Sum", $"{sum} mm");
            run.Say($"Sum {sum}");
            AtEnd?.Invoke(run);
        }).WithExample("fiducia sum table.csv"));
        return CommandRun.Of(root, Cancellation, ["sum", .. arguments]);
    }
}

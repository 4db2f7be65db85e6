using System.Collections.Concurrent;
using System.CommandLine;
using System.CommandLine.Parsing;
using Fiducia.Jobs;

namespace Fiducia.Cli.Cohorts;

/// <summary>Runs one analysis on many inputs: on all cores, past failures, and only where the results are not current.</summary>
internal sealed class Cohort(ParseResult parsed, Terminal terminal, CohortOptions options, string[] inputs, string folder)
{
    private string SeeTable => $"See {Path.Combine(folder, CohortTable.Name)}";

    public int Run(Action<AnalysisRun> work)
    {
        Member[] all = [.. inputs.Zip(CohortInputs.FolderNames(inputs),
            (input, name) => new Member(input, name, Path.Combine(folder, name), Request(input)))];
        return parsed.GetValue(options.Gather) ? Gather(all) : RunShard(all, work);
    }

    private int Gather(Member[] all)
    {
        Standing[] found = CohortTable.Write(folder, all, terminal.Warn);
        int Count(Outcome outcome) => found.Count(standing => standing.Outcome == outcome);
        terminal.Say($"{Count(Outcome.Done)} done, {Count(Outcome.Failed)} failed, {Count(Outcome.Pending)} pending. {SeeTable}");
        return Count(Outcome.Done) == all.Length ? ExitCode.Done : ExitCode.NoResult;
    }

    private int RunShard(Member[] all, Action<AnalysisRun> work)
    {
        (int shard, int shards) = parsed.GetValue(options.Shard) ?? (1, 1);
        Member[] mine = [.. all.Where((_, index) => index % shards == shard - 1)];
        Member[] due = [.. mine.Where(member => parsed.GetValue(options.Redo) || member.Standing.Outcome != Outcome.Done)];
        Array.ForEach([.. mine.Except(due)], member => OutputFolder.Tidy(member.Folder, member.Input));
        bool withTable = !parsed.GetValue(options.NoTable);
        if (withTable)
        {
            // This also finds out, before any work, whether the folder can be written.
            CohortTable.Write(folder, all, terminal.Warn);
        }

        int failed = RunAll(due, work);
        if (withTable)
        {
            CohortTable.Write(folder, all, terminal.Warn);
        }

        string counts = $"{due.Length - failed} done, {mine.Length - due.Length} already done, {failed} failed.";
        terminal.Say(withTable ? $"{counts} {SeeTable}" : counts);
        return failed == 0 ? ExitCode.Done : ExitCode.NoResult;
    }

    /// <summary>Gives the number that failed.</summary>
    private int RunAll(Member[] due, Action<AnalysisRun> work)
    {
        double[] shares = new double[due.Length];
        int failed = 0;
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = parsed.GetValue(options.Jobs) ?? Environment.ProcessorCount,
            CancellationToken = terminal.Cancellation,
        };
        string label = $"Running {due.Length} inputs";
        var oneAtATime = Partitioner.Create(Enumerable.Range(0, due.Length), EnumerablePartitionerOptions.NoBuffering);
        Parallel.ForEach(oneAtATime, parallel, index =>
        {
            void Show(double share)
            {
                if (share > shares[index] + 0.01)
                {
                    shares[index] = share;
                    terminal.ShowProgress(label, shares.Average());
                }
            }

            Interlocked.Add(ref failed, RunOne(due[index], work, Show) ? 0 : 1);
            Show(1);
        });
        return failed;
    }

    private bool RunOne(Member member, Action<AnalysisRun> work, Action<double> progress)
    {
        string[] files = [Path.GetFullPath(member.Input)];
        try
        {
            using var run = new AnalysisRun(parsed, terminal, member.Input, member.Folder, progress);
            run.Job.Output.Receipt = () => Receipt.For(member.Request, [.. files, .. run.Job.Output.Inputs]);
            run.Run(work);
            terminal.Say($"{member.Input}: done");
            return true;
        }
        catch (Exception error) when (Failure.Explain(error) is (ExitCode.NoResult, var message))
        {
            terminal.Fail(AnalysisRun.WithInput(member.Input, message));
            if (!File.Exists(member.Folder))
            {
                Receipt.For(member.Request, files, message).Save(member.Folder, terminal.Warn);
            }

            return false;
        }
    }

    /// <summary>All that decides an input's results, other than the contents of files.</summary>
    private string Request(string input)
    {
        IEnumerable<string> given = parsed.CommandResult.Children.OfType<OptionResult>()
            .Where(result => !result.Implicit && result.Option.Name != "--output" && !options.All.Contains(result.Option))
            .Select(result => string.Join(' ', [result.Option.Name, .. result.Tokens.Select(token => token.Value)]))
            .Order(StringComparer.Ordinal);
        return string.Join(
            ' ', [ReportPage.ProgramVersion, parsed.CommandResult.Command.FullName(), Path.GetFullPath(input), .. given]);
    }

    internal sealed record Member(string Input, string Name, string Folder, string Request)
    {
        /// <summary>Read afresh, since other shards may be at work.</summary>
        public Standing Standing => Standing.Of(Folder, Request);
    }
}

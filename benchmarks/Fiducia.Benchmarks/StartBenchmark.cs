using System.Diagnostics;
using Fiducia.Catheters;
using Fiducia.Formats.Studies;

namespace Fiducia.Benchmarks;

/// <summary>Whole processes, from their start to their report.</summary>
internal sealed class StartBenchmark : IBenchmark
{
    private const int ShortRounds = 21, LongRounds = 5;

    public string Name => "start";

    public string Description => "Short jobs with several builds of the command, and a whole catheter run beside its filter.";

    public void Run(string[] arguments)
    {
        if (arguments is not [var poses, var ecg, var study, _, ..])
        {
            Console.WriteLine("Give POSES ECG STUDY.json, and then the builds' executables, the baseline first.");
            return;
        }

        string[] builds = arguments[3..];
        DirectoryInfo scratch = Directory.CreateTempSubdirectory();
        Action[] Contenders(params string[] job) => [.. builds.Select((build, i) =>
            (Action)(() => Execute(build, [.. job, "-o", Path.Combine(scratch.FullName, $"{job[0]}-{i}")])))];

        foreach (string[] job in new[] { ["tool", "pivot", poses], new[] { "heart", "rate", ecg } })
        {
            double[] seconds = Timing.Compare(ShortRounds, Contenders(job));
            Console.WriteLine($"{job[0]} {job[1]}: seconds, and the first build's time over each");
            Print(builds, seconds, each => seconds[0] / each);
        }

        List<double> filter = [];
        double[] whole =
            Timing.Compare(LongRounds, [.. Contenders("catheter", "locate", study), () => filter.Add(FilterSeconds(study))]);
        double alone = Timing.Percentile(filter.Skip(1), 50);
        Console.WriteLine($"catheter locate: seconds, and each over the {alone:0.00} s of today's filter, warm");
        Print(builds, whole, each => each / alone);
        scratch.Delete(recursive: true);
    }

    private static void Print(string[] builds, double[] seconds, Func<double, double> ratio)
    {
        foreach ((string build, double each) in builds.Zip(seconds))
        {
            Console.WriteLine($"  {each,7:0.000} {ratio(each),6:0.00}  {build}");
        }
    }

    /// <summary>The steps alone, without reading or writing.</summary>
    private static double FilterSeconds(string path)
    {
        using var study = new StudyReader(path);
        var locator = new CatheterLocator(study.Setup);
        double seconds = 0;
        while (study.Read())
        {
            seconds += Timing.Seconds(() => study.Feed(locator));
        }

        return seconds;
    }

    private static void Execute(string program, string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        using Process process = Process.Start(start)!;
        string complaints = process.StandardError.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} failed: {complaints}");
        }
    }
}

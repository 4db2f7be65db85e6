using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using Fiducia.Catheters;
using Fiducia.Formats.Studies;
using Fiducia.Geometry;
using Fiducia.Simulation.Catheters;

namespace Fiducia.Benchmarks;

internal sealed class TableBenchmark : IBenchmark
{
    public string Name => "tables";

    public string Description => "Reading a catheter study and writing its results, against plain .NET code.";

    public void Run(string[] arguments)
    {
        string folder = Directory.CreateTempSubdirectory("fiducia-").FullName;
        try
        {
            Measure(name => Path.Combine(folder, name));
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static void Measure(Func<string, string> pathFor)
    {
        PhantomOptions options = PhantomPresets.Mapping with { CellSizeMm = 10 };
        var results = Simulate(options, pathFor);
        string[] names = [.. options.Setup.Electrodes.Select(electrode => electrode.Name)];

        void Read()
        {
            using var study = new StudyReader(pathFor(StudyWriter.StudyName));
            while (study.Read())
            {
            }
        }

        void Write()
        {
            using var table = new EstimateWriter(pathFor("electrodes.csv"), options.Setup);
            results.ForEach(result => table.Write(result.Time, result.Estimates));
        }

        double[] seconds = Timing.Compare(
            rounds: 7,
            Read,
            () => Array.ForEach([pathFor("z.csv.gz"), pathFor("m.csv.gz")], ReadPlainly),
            Write,
            () => WritePlainly(pathFor("plain.csv"), names, results));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Read();
        Write();
        double megabytes = (GC.GetAllocatedBytesForCurrentThread() - before) / 1e6;
        Console.WriteLine($"{results.Count * names.Length} rows; {megabytes:0.0} MB allocated in all");
        Console.WriteLine($"read  {seconds[0]:0.000} s, plainly {seconds[1]:0.000} s: {seconds[1] / seconds[0]:0.0} times faster");
        Console.WriteLine($"write {seconds[2]:0.000} s, plainly {seconds[3]:0.000} s: {seconds[3] / seconds[2]:0.0} times faster");
        Console.WriteLine($"reading and writing take {100 * ShareOfLocating(pathFor):0} % of locating the study");
    }

    private static double ShareOfLocating(Func<string, string> pathFor)
    {
        long start = Stopwatch.GetTimestamp();
        double inFilter = 0;
        using (var study = new StudyReader(pathFor(StudyWriter.StudyName)))
        {
            using var table = new EstimateWriter(pathFor("electrodes.csv"), study.Setup);
            var locator = new CatheterLocator(study.Setup);
            while (study.Read())
            {
                long before = Stopwatch.GetTimestamp();
                ReadOnlySpan<ElectrodeEstimate> estimates = study.Feed(locator);
                inFilter += Timing.SecondsSince(before);
                table.Write(study.Time, estimates);
            }
        }

        return 1 - inFilter / Timing.SecondsSince(start);
    }

    /// <summary>Writes the study, and returns results like a locator's: the truth, with a covariance of the usual size.</summary>
    private static List<(double Time, ElectrodeEstimate[] Estimates)> Simulate(PhantomOptions options, Func<string, string> pathFor)
    {
        using var study = new StudyWriter(StudyFile.From(options.Setup, "z.csv.gz", "m.csv.gz"), pathFor) { OhmDecimals = 4 };
        List<(double, ElectrodeEstimate[])> results = [];
        foreach (PhantomSample sample in new CatheterPhantom(options).Samples())
        {
            study.WriteSample(sample.Time, sample.Ohms);
            sample.Readings.ToList()
                .ForEach(reading => study.WriteReading(reading.Time, reading.Sensor, reading.SensorToGenerator));
            results.Add((sample.Time, [.. sample.Truth.OfType<Vec3>().Select(p =>
                new ElectrodeEstimate(ElectrodeStatus.Ok, p, 0.03 * Mat3.Identity + 1e-4 * Mat3.Outer(p, p)))]));
        }

        return results;
    }

    private static void ReadPlainly(string path)
    {
        using var reader = new StreamReader(new GZipStream(File.OpenRead(path), CompressionMode.Decompress));
        reader.ReadLine();
        while (reader.ReadLine()?.Split(',') is { } cells)
        {
            for (int i = 0; i < cells.Length; i++)
            {
                _ = i == 1 ? 0 : double.Parse(cells[i], CultureInfo.InvariantCulture);
            }
        }
    }

    private static void WritePlainly(string path, string[] names, List<(double Time, ElectrodeEstimate[] Estimates)> results)
    {
        using var writer = new StreamWriter(path);
        foreach ((double time, ElectrodeEstimate[] estimates) in results)
        {
            foreach ((string name, (_, Vec3? p, Mat3 c)) in names.Zip(estimates))
            {
                writer.WriteLine($"{time:F2},{name},{p?.X:F4},{p?.Y:F4},{p?.Z:F4},"
                    + $"{c[0, 0]:F5},{c[0, 1]:F5},{c[0, 2]:F5},{c[1, 1]:F5},{c[1, 2]:F5},{c[2, 2]:F5},ok");
            }
        }
    }
}

using System.Diagnostics;
using System.Globalization;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Fiducia.Fluoroscopy;
using Fiducia.Simulation.Fluoroscopy;

namespace Fiducia.Benchmarks.Fluoroscopy;

internal sealed class CorrelationBenchmark : IBenchmark
{
    private const int Rounds = 9;
    private const string Script = "benchmarks/Fiducia.Benchmarks.Fluoroscopy/match_template.py";

    public string Name => "xray-correlation";

    public string Description => "Masked correlation against OpenCV's, from the repository root. Argument: a Python with OpenCV.";

    public void Run(string[] arguments)
    {
        var phantom = new XrayPhantom(new() { Size = 512 });
        var brightness = new Raster(512, 512);
        TensorPrimitives.ConvertTruncating(phantom.Image(0).Image!.Samples.Span, brightness.Values);
        foreach (var (binning, side) in new[] { (2, 64), (2, 256), (1, 128), (1, 512) })
        {
            var image = new AttenuationImage();
            image.Load(brightness, binning);
            var search = new TipSearch(phantom.Catheter, 1.0 / binning * phantom.Planes[0].View.MagnificationAt(default));
            var region = new Raster(side, side);
            int corner = (image.Raster.Columns - side) / 2;
            for (int row = 0; row < side; row++)
            {
                image.Raster.Row(corner + row).Slice(corner, side).CopyTo(region.Row(row));
            }

            // Scores do not depend on the mean, but OpenCV's rounding does.
            TensorPrimitives.Subtract(region.Values, TensorPrimitives.Average<float>(region.Values), region.Values);
            Compare(arguments.FirstOrDefault("/usr/bin/python3"), region, search.Templates);
        }
    }

    private static void Compare(string python, Raster region, MaskedTemplate[] templates)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fiducia-benchmark-");
        string PathOf(string name) => Path.Combine(folder.FullName, name + ".f32");
        File.WriteAllBytes(PathOf("region"), MemoryMarshal.AsBytes(region.Values));
        File.WriteAllBytes(PathOf("templates"), MemoryMarshal.AsBytes(templates.SelectMany(Unpack).ToArray().AsSpan()));
        var start = new ProcessStartInfo(python, [Script, folder.FullName, $"{region.Columns}", $"{templates[0].Columns}"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        using Process peer = Process.Start(start)!;
        string version = peer.StandardOutput.ReadLine() ?? throw new InvalidOperationException($"{python} could not run {Script}.");

        var correlation = new MaskedCorrelation();
        Raster[] scores = [.. templates.Select(_ => new Raster())];
        List<double> own = [], theirs = [];
        for (int round = 0; round < Rounds; round++)
        {
            own.Add(Timing.ProcessorSeconds(() =>
            {
                correlation.Load(region, new Window(0, 0, region.Columns, region.Rows));
                Array.ForEach([.. templates.Index()], template => correlation.Score(template.Item, scores[template.Index]));
            }));
            peer.StandardInput.WriteLine();
            theirs.Add(double.Parse(peer.StandardOutput.ReadLine()!, CultureInfo.InvariantCulture));
        }

        double[] seconds = [Timing.Percentile(own, 50), Timing.Percentile(theirs, 50)];
        peer.StandardInput.Close();
        peer.WaitForExit();

        float[] ours = [.. scores.SelectMany(raster => raster.Values.ToArray())];
        TensorPrimitives.Subtract(ours, MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(PathOf("scores"))), ours);
        folder.Delete(recursive: true);
        Console.WriteLine($"region {region.Columns}², {templates.Length} templates of {templates[0].Columns}²: " +
            $"Fiducia {1e3 * seconds[0]:0.00} ms, " +
            $"OpenCV {version} {1e3 * seconds[1]:0.00} ms, {seconds[1] / seconds[0]:0.0} times as fast; " +
            $"scores differ by at most {Math.Abs(TensorPrimitives.MaxMagnitude(ours)):0.0e0}");
    }

    private static float[] Unpack(MaskedTemplate template)
    {
        float[] values = [.. Enumerable.Repeat(float.NaN, template.Columns * template.Rows)];
        int next = 0;
        foreach (var (row, column, length) in template.Runs)
        {
            template.Weights.AsSpan(next, length).CopyTo(values.AsSpan(row * template.Columns + column));
            next += length;
        }

        return values;
    }
}

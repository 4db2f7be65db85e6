using System.Globalization;
using System.Runtime.InteropServices;
using Fiducia.Tests.Live;

namespace Fiducia.Tests.RealReaders;

/// <summary>The code of docs/matlab.md, run as it stands there.</summary>
public sealed class OctaveTests : IDisposable
{
    private const string Octave = "/usr/bin/octave-cli";

    private static readonly string[] Numbers =
        "time_s x_mm y_mm z_mm cov_xx cov_xy cov_xz cov_xy cov_yy cov_yz cov_xz cov_yz cov_zz".Split(' ');

    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void The_page_s_code_reads_every_value_and_an_empty_cell_as_NaN()
    {
        Programs.Need("octave", Octave);
        Directory.CreateSymbolicLink(temp["examples"], Repository.PathOf("examples"));

        (int code, string said) = Run("""
            assert(size(covariance), [3, 3, rows(position)]);
            file = fopen('numbers', 'w');
            fwrite(file, [t.time_s'; position'; reshape(covariance, 9, [])], 'double');
            fclose(file);
            file = fopen('texts', 'w');
            fprintf(file, '%s %s\n', [t.electrode'; t.status']{:});
            fclose(file);
            """);

        Assert.True(code == 0, said);
        var rows = temp.Rows("out/from matlab/electrodes.csv");
        double[] written = [.. rows.SelectMany(row => Numbers.Select(
            name => row[name] == "" ? double.NaN : double.Parse(row[name], CultureInfo.InvariantCulture)))];
        Assert.Contains(double.NaN, written);
        Assert.Equal(written, MemoryMarshal.Cast<byte, double>(File.ReadAllBytes(temp["numbers"])).ToArray(),
            (a, b) => a.Equals(b) || Math.Abs(a - b) < 1e-12);
        Assert.Equal(rows.Select(row => $"{row["electrode"]} {row["status"]}"), File.ReadLines(temp["texts"]));
        Assert.Contains("100 % located. At 39.9 s abl.1 is at", said);
    }

    [Fact]
    public void A_failure_is_an_error_with_our_message()
    {
        Programs.Need("octave", Octave);

        (int code, string said) = Run("");

        Assert.NotEqual(0, code);
        Assert.Matches("fiducia ended with code 1: error: .*examples/catheter", said);
    }

    private (int Code, string Said) Run(string afterwards)
    {
        string page = File.ReadAllText(Repository.PathOf("docs", "matlab.md"));
        string command = Path.Combine(AppContext.BaseDirectory, "Fiducia.Cli.dll");
        Programs.Run("chmod", "+x", temp.Write("bin/fiducia", $"#!/bin/sh\nexec dotnet '{command}' \"$@\"\n"));
        string script = temp.Write("page.m", $"""
            cd('{temp.Root}');
            setenv('PATH', ['{temp["bin"]}:' getenv('PATH')]);
            {page.Split("```matlab")[1].Split("```")[0]}
            {afterwards}
            """);
        using var octave = new Child(Octave, "--norc", "--no-history", "--quiet", script);
        return (octave.ExitCode, octave.Text);
    }
}

namespace Fiducia.Formats.Wfdb;

/// <summary>Writes signals of one rate as a record in format 16. Each has a name, a unit and a gain in steps a unit.</summary>
internal sealed class WfdbRecordWriter(
    string headerPath, double rate, IReadOnlyList<(string Name, string Unit, int Gain)> signals) : IDisposable
{
    private readonly BinaryWriter writer = new(File.Create(Path.ChangeExtension(headerPath, ".dat")));
    private readonly short[] first = new short[signals.Count], sums = new short[signals.Count];
    private long frames;

    /// <summary>Takes equally many samples of each signal. NaN is written as invalid.</summary>
    public void Write(IReadOnlyList<double[]> block)
    {
        for (int frame = 0; frame < block[0].Length; frame++, frames++)
        {
            for (int i = 0; i < signals.Count; i++)
            {
                double steps = Math.Round(block[i][frame] * signals[i].Gain);
                short sample = double.IsNaN(steps) ? short.MinValue : (short)Math.Clamp(steps, -short.MaxValue, short.MaxValue);
                first[i] = frames == 0 ? sample : first[i];
                sums[i] += sample;
                writer.Write(sample);
            }
        }
    }

    public void Dispose()
    {
        writer.Dispose();
        string name = Path.GetFileNameWithoutExtension(headerPath);
        var lines = signals.Select((signal, i) =>
            FormattableString.Invariant($"{name}.dat 16 {signal.Gain}/{signal.Unit} 16 0 {first[i]} {sums[i]} 0 {signal.Name}\n"));
        File.WriteAllText(headerPath, FormattableString.Invariant($"{name} {signals.Count} {rate} {frames}\n")
            + string.Concat(lines));
    }
}

namespace Fiducia.Catheters;

/// <summary>
/// The amplifier's noise, in ohm², whether it is white or has passed a low-pass filter. It is measured between samples, and
/// between means over 50 ms. For white noise the two agree.
/// </summary>
internal sealed class ElectricalNoise(int electrodes, int drives)
{
    private const double BlockSeconds = 0.05;

    // Behind a filter of about 10 Hz, a sample's variance is this many times what shows between the means.
    private const double SampleOverMean = 1.8;

    private readonly NoiseSplit ofSamples = new(electrodes, drives), ofMeans = new(electrodes, drives);
    private readonly BlockMeans blocks = new(electrodes * drives, BlockSeconds);

    /// <summary>The variance, in one sample, of the part that is each electrode's own.</summary>
    public double Individual => Math.Max(Rough, Math.Min(SampleOverMean, blocks.Length) * ofMeans.Individual);

    /// <summary>The same for the part that all electrodes share in a drive. It has passed the same filter.</summary>
    public double Shared => Rough > 0 ? ofSamples.Shared * Individual / Rough : 0;

    /// <summary>How many samples repeat one draw of the noise: 1 if it is white.</summary>
    public double Repeats => Individual > 0 ? Math.Max(1, blocks.Length * ofMeans.Individual / Individual) : 1;

    /// <summary>The part of <see cref="Individual"/> that shows from one sample to the next.</summary>
    public double Rough => ofSamples.Individual;

    /// <summary>
    /// Each electrode's <see cref="Rough"/> noise over its last four samples, as a mean square; NaN if one was missing.
    /// </summary>
    public ReadOnlySpan<double> Recent => ofSamples.Recent;

    public void Observe(double time, ReadOnlySpan<double> ohms, Channels channels)
    {
        ofSamples.Observe(time, ohms, channels);
        if (blocks.Add(time, ohms) is { IsEmpty: false } means)
        {
            ofMeans.Observe(blocks.Time, means, channels);
        }
    }
}

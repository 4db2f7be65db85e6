namespace Fiducia.Simulation.Fluoroscopy;

/// <summary>What a simulated biplane run is like.</summary>
internal sealed record XrayPhantomOptions
{
    public int Seed { get; init; } = 1;

    /// <summary>Frames a second, of both planes together.</summary>
    public double Rate { get; init; } = 15;

    public double Seconds { get; init; } = 6;

    /// <summary>The X-rays that reach a pixel through the thinnest tissue. Fewer make more noise.</summary>
    public double Photons { get; init; } = 300;

    /// <summary>The images' side in pixels.</summary>
    public int Size { get; init; } = 384;

    /// <summary>A time in which the catheter is not in the images, though the other catheter is.</summary>
    public (double From, double To) Absent { get; init; }
}

namespace Fiducia.Benchmarks;

/// <summary>A measurement that runs by name and prints its figures beside a baseline from the same run.</summary>
internal interface IBenchmark
{
    string Name { get; }

    string Description { get; }

    void Run(string[] arguments);
}

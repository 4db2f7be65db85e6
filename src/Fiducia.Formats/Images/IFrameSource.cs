using Fiducia.Fluoroscopy;

namespace Fiducia.Formats.Images;

/// <summary>Grey frames of one size, read on demand and in any order.</summary>
internal interface IFrameSource : IDisposable
{
    int Count { get; }

    int Columns { get; }

    int Rows { get; }

    XrayImage Read(int index);
}

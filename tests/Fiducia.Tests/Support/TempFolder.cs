using System.Text.Json;

namespace Fiducia.Tests;

/// <summary>A folder that is deleted when the test ends.</summary>
internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("fiducia-test-").FullName;

    /// <summary>The full path of a file or folder in it.</summary>
    public string this[string name] => Path.GetFullPath(name, Root);

    public string Write(string name, string text) => Write(name, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        File.WriteAllBytes(this[name], bytes);
        return this[name];
    }

    public string Read(string name) => File.ReadAllText(this[name]);

    public JsonElement Json(string name) => JsonElement.Parse(Read(name));

    /// <summary>The rows of a table that we wrote, by column name.</summary>
    public List<Dictionary<string, string>> Rows(string name)
    {
        using var table = Fiducia.Formats.Tables.TableReader.Open(this[name]);
        List<Dictionary<string, string>> rows = [];
        while (table.Read())
        {
            rows.Add(table.Header.Index().ToDictionary(column => column.Item, column => table.Text(new(column.Index)).ToString()));
        }

        return rows;
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}

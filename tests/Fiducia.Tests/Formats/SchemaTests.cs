using System.Reflection;
using Fiducia.Cli;
using Fiducia.Formats.Json;
using Fiducia.Jobs;

namespace Fiducia.Tests.Formats;

public class SchemaTests
{
    [Fact]
    public void Every_file_type_has_its_current_schema_published()
    {
        var schemas = new[] { typeof(JsonFile), typeof(JobContext), typeof(FiduciaCommand) }
            .SelectMany(type => type.Assembly.GetTypes())
            .Where(type => type.IsDefined(typeof(JsonFileAttribute), inherit: false))
            .ToDictionary(type => Repository.PathOf("schemas",
                $"{type.GetCustomAttribute<JsonFileAttribute>().Name}.schema.json"), JsonSchemas.For);
        string[] stale = [.. schemas.Keys.Where(path => !File.Exists(path) || File.ReadAllText(path) != schemas[path])];

        Array.ForEach(stale, path => File.WriteAllText(path, schemas[path]));

        Assert.True(stale.Length == 0,
            $"These were out of date and have been rewritten; review and commit them: {string.Join(", ", stale)}");
    }
}

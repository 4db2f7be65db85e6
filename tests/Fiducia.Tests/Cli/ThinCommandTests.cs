using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using Fiducia.Cli;

namespace Fiducia.Tests.Cli;

/// <summary>A command parses flags, calls one job, and prints or draws the result.</summary>
public partial class ThinCommandTests
{
    private static readonly string[] Permitted =
    [
        // To parse flags.
        "ColumnMap.Parse", "HeartScenario..ctor", "NumberText", "PhantomFault..ctor", "Spelling",

        // To draw.
        "ArrayWriter.SigmaDegrees", "LearnedField.ImpedanceAt", "LearnedField.UncertaintiesAt", "Registration.Thin",
        "PlainJson", "SampledBox.Around", "Statistics",

        // For a cohort's receipts and its table.
        "JsonFile.Read", "JsonFileAttribute", "TableWriter.EndRow", "TableWriter.Text",
    ];

    [Fact]
    public void The_command_calls_no_reader_phantom_or_estimator()
    {
        using var file = new PEReader(File.OpenRead(typeof(FiduciaCommand).Assembly.Location));
        MetadataReader metadata = file.GetMetadataReader();
        string[] calls =
        [
            .. from member in metadata.MemberReferences.Select(metadata.GetMemberReference)
               where member.Parent.Kind == HandleKind.TypeReference && member.GetKind() == MemberReferenceKind.Method
               let type = metadata.GetTypeReference((TypeReferenceHandle)member.Parent)
               where BelowTheJobs().IsMatch(metadata.GetString(type.Namespace))
               select $"{metadata.GetString(type.Name)}.{metadata.GetString(member.Name)}",
        ];

        Assert.NotEmpty(calls);
        string[] work = [.. calls.Distinct().Order().Where(call => !PlainData().IsMatch(call)
            && !Permitted.Any(name => call == name || call.StartsWith(name + ".", StringComparison.Ordinal)))];
        Assert.True(work.Length == 0, $"These calls belong in a job: {string.Join(' ', work)}");
    }

    [Fact]
    public void Every_command_calls_a_job_and_leaves_files_figures_and_warnings_to_it()
    {
        string[] commands = [.. Repository.SourcesOf("Fiducia.Cli")
            .Where(path => path.EndsWith("Command.cs", StringComparison.Ordinal) && Path.GetFileName(path) != "FiduciaCommand.cs")];
        IEnumerable<string> subjects = Repository.SourcesOf("Fiducia.Cli")
            .Where(path => Path.GetFileName(Path.GetDirectoryName(path)) is not ("Running" or "Cohorts"));

        Assert.NotEmpty(commands);
        Assert.All(commands, path => Assert.Matches(@"\wJob\.Run\(", File.ReadAllText(path)));
        Assert.All(subjects, path => Assert.DoesNotMatch(@"\.Job\.(?!Input\b)|\bFile\.(Read|Write|Open|Create)", File.ReadAllText(path)));
    }

    [GeneratedRegex(@"^Fiducia\.(?!Jobs|Live|Geometry)")]
    private static partial Regex BelowTheJobs();

    [GeneratedRegex(@"\.(get_|set_|op_|Deconstruct$|<Clone>)|Options\.\.ctor$")]
    private static partial Regex PlainData();
}

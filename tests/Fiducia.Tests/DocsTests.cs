using System.Text.RegularExpressions;

namespace Fiducia.Tests;

public partial class DocsTests
{
    private static readonly string[] Pages = Directory.GetFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories);

    [Fact]
    public void Every_line_of_C_sharp_in_the_docs_is_a_line_of_a_test()
    {
        var tested = Directory.GetFiles(Repository.PathOf("tests"), "*.cs", SearchOption.AllDirectories)
            .SelectMany(File.ReadLines).Select(line => line.Trim()).ToHashSet();
        string[] shown = [.. Pages.SelectMany(page => Snippet().Matches(File.ReadAllText(page)))
            .SelectMany(snippet => snippet.Groups[1].Value.Split('\n', StringSplitOptions.TrimEntries))];
        Assert.NotEmpty(shown);
        Assert.Equal("", string.Join('\n', shown.Where(line => !tested.Contains(line))));
    }

    [Fact]
    public void Every_link_leads_to_a_file() => Assert.Equal("", string.Join('\n',
        from page in Pages.Append(Repository.PathOf("README.md"))
        from link in Link().Matches(File.ReadAllText(page))
        where !Path.Exists(Path.Combine(Path.GetDirectoryName(page), link.Groups[1].Value))
        select $"{page}: {link.Value}"));

    [GeneratedRegex("```csharp\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Snippet();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)")]
    private static partial Regex Link();
}

using System.Net;
using System.Text;
using System.Text.Encodings.Web;
using Fiducia.Formats.Json;
using Fiducia.Formats.Text;

namespace Fiducia.Cli.Reports;

/// <summary>One self-contained page that works offline. Every string given to it is shown as text, never run as markup.</summary>
internal sealed class ReportPage(string title)
{
    private const int MaxTableRows = 2000;

    // Plotly compiles its WebGL shaders with eval. Nothing may be fetched.
    private const string Policy =
        "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:";

    // The default encoder escapes < and >, so no text can close the script element.
    private static readonly PlainJson ForScripts = new() { Encoder = JavaScriptEncoder.Default, Round = Shortened };

    private readonly StringBuilder figures = new();

    // In UTF-8, piece by piece: copying a chart's megabytes from string to string took a third of a short run.
    private readonly List<ReadOnlyMemory<byte>> body = [];
    private readonly List<string> scripts = [];

    public static string ProgramVersion { get; } = typeof(ReportPage).Assembly.GetName().Version!.ToString(3);

    /// <summary>The colours that charts give their traces, in order. They stay apart for colour-blind readers.</summary>
    public static IReadOnlyList<string> Palette { get; } =
        ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6f4fb3", "#5b6770"];

    public string Title { get; set; } = title;

    public string Subtitle { get; set; } = "";

    public bool IsEmpty => figures.Length + body.Count == 0;

    /// <summary>A .js, .css or .html file of this project, or plotly.js, by its file name.</summary>
    public static string Resource(string name)
    {
        using var reader = new StreamReader(Open(name));
        return reader.ReadToEnd();
    }

    /// <summary>A headline figure at the top of the page: ("RMS error", "0.31 mm", "against the simulated truth").</summary>
    public ReportPage Figure(string label, string value, string? note = null)
    {
        figures.Append("<div class=figure>").Append(Element("span", label)).Append(Element("strong", value))
            .Append(Element("small", note)).Append("</div>");
        return this;
    }

    public ReportPage Heading(string text) => Add(Element("h2", text) + "\n");

    public ReportPage Note(string text) => Add(Element("p", text) + "\n");

    /// <summary>Each cell is shown as <see cref="TableText"/> says.</summary>
    public ReportPage Table(string title, IEnumerable<string> columns, IEnumerable<object?[]> rows)
    {
        List<string[]> shown = TableText.Of([.. rows.Take(MaxTableRows + 1)]);
        string head = string.Concat(columns.Select((name, i) => Element("th", name, Alignment(shown, i))));
        string[] alignments =
            [.. Enumerable.Range(0, shown.Select(row => row.Length).DefaultIfEmpty().Max()).Select(i => Alignment(shown, i))];
        var lines = shown.Take(MaxTableRows)
            .Select(row => $"<tr>{string.Concat(row.Select((cell, i) => Element("td", cell, alignments[i])))}</tr>\n");
        string? note = shown.Count > MaxTableRows ? $"Only the first {MaxTableRows} rows are shown." : null;
        string table = $"<table><thead><tr>{head}</tr></thead><tbody>{string.Concat(lines)}</tbody></table>";
        return Add($"{CardStart(title, note, half: false)}<div class=scroll>{table}</div></section>\n");
    }

    /// <summary>
    /// A Plotly chart, 2-D or 3-D, from objects shaped as plotly.js documents them. A line end in a label breaks the line.
    /// Only <c>hovertemplate</c> and <c>texttemplate</c> are markup: keep users' text out of them.
    /// </summary>
    public ReportPage Chart(
        string title, IEnumerable<object> traces, object? layout = null, string? note = null, bool half = false) =>
        Custom(title, null, "chart", new { traces, layout }, note, half);

    /// <summary>A card that an embedded script fills: NAME.js calls <c>fiducia.view("NAME", (element, data) => ...)</c>.</summary>
    public ReportPage Script(string title, string scriptFile, object data, string? note = null, bool half = false) =>
        Custom(title, scriptFile, Path.GetFileNameWithoutExtension(scriptFile), data, note, half);

    public void Write(Stream page, IEnumerable<string> warnings)
    {
        void Put(string text) => page.Write(Encoding.UTF8.GetBytes(text));

        Put($"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            {Element("title", $"{Title} · Fiducia")}<style>{Resource("report.css")}</style></head>
            <body><header><div><span>Fiducia</span>{Element("h1", Title)}{Element("p", Subtitle)}</div></header>
            <main><section class=figures>{figures}</section>
            {string.Concat(warnings.Select(warning => Element("p", warning, " class=warning")))}

            """);
        body.ForEach(piece => page.Write(piece.Span));
        Put($"</main><footer>Fiducia {ProgramVersion}. Research software, not a medical device.</footer>\n");
        if (scripts.Count > 0)
        {
            foreach (string name in scripts.Distinct().Prepend("plotly.js"))
            {
                using Stream script = Open(name);
                Put("<script>");
                script.CopyTo(page);
                Put("</script>\n");
            }

            Put($"<script>fiducia.start({ForScripts.ToText(Palette)});</script>\n");
        }

        Put("</body></html>\n");
    }

    private static Stream Open(string name) =>
        typeof(ReportPage).Assembly.GetManifestResourceStream(name)
            ?? throw new InvalidOperationException($"{name} is not embedded.");

    /// <summary>Six digits, or a thousandth if that is finer, are all that a picture can show.</summary>
    private static double Shortened(double value) =>
        NumberText.DecimalsFor(value, 6) is <= NumberText.ExactDigits and var decimals
            ? Math.Round(value, Math.Max(3, decimals))
            : value;

    private static string Element(string tag, string? text, string attributes = "") =>
        text is null ? "" : $"<{tag}{attributes}>{WebUtility.HtmlEncode(text)}</{tag}>";

    private static string CardStart(string title, string? note, bool half) =>
        $"<section class=\"card{(half ? " half" : "")}\">{Element("h3", title)}{Element("p", note)}";

    private static string Alignment(List<string[]> rows, int column) =>
        rows.All(row => row.ElementAtOrDefault(column) is null or "" or [>= '0' and <= '9' or '-' or '+', ..])
            ? " class=number"
            : "";

    private ReportPage Custom(string title, string? scriptFile, string view, object data, string? note, bool half)
    {
        scripts.AddRange(["report.js", scriptFile ?? "report.js"]);
        Add($"{CardStart(title, note, half)}<div data-view=\"{view}\"></div><script type=\"application/json\">");
        body.Add(ForScripts.ToBytes(data));
        return Add("</script></section>\n");
    }

    private ReportPage Add(string markup)
    {
        body.Add(Encoding.UTF8.GetBytes(markup));
        return this;
    }
}

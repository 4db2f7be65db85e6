using Fiducia.Formats.OpenIgtLink;
using static Fiducia.Tests.Live.RunningServer;

namespace Fiducia.Tests.Live;

public class PageTests
{
    private const string PaintedPixels = "instruments.pen.getImageData(120, 0, 300, 300).data.filter(Boolean).length";

    [Fact]
    public void The_page_draws_freezes_captures_and_blanks_when_the_server_goes()
    {
        using var temp = new TempFolder();
        temp.Write("heart.stl", MeshTests.TextStl);
        string keys = """
            "tools": [{"sensor": "<b>x</b>"}], "mesh": {"file": "heart.stl"}, "capture": {"sensor": "<b>x</b>", "samples": 1}
            """;
        using var live = new RunningServer(Setup(temp, keys), new() { Record = temp["run"], AllowRemote = true });
        using var browser = new Browser(live.Page.Address);
        browser.Shows("items", "<b>x</b>ToTracker\twaiting");
        Assert.Equal("0", browser.Evaluate(PaintedPixels));

        live.Send(Transform("<b>x</b>", 12.5, 0, 20));
        browser.Shows("readings", "ok\t12.50\t0.00\t20.00");
        Assert.NotEqual("0", browser.Evaluate(PaintedPixels));
        Assert.Equal("True", browser.Evaluate("""
            drawAll(); var gl = anatomy.gl, pixels = new Uint8Array(4 * gl.canvas.width * gl.canvas.height);
            gl.readPixels(0, 0, gl.canvas.width, gl.canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels); pixels.some(Boolean)
            """));

        browser.Click("freeze");
        browser.Click("capture");
        Until(() => live.Server.Engine.Capture.Outcome.StartsWith("Hold", StringComparison.Ordinal));
        live.Send(Transform("<b>x</b>", 14, 0, 20));
        live.Next<TransformMessage>(message => message.Matrix.Position.X == 14);
        browser.Shows("banner", "Frozen");
        Thread.Sleep(500);
        Assert.Contains("12.50", browser.TextOf("readings"));
        browser.Click("freeze");
        browser.Shows("readings", "14.00");
        browser.Shows("outcome", "Group 1 saved");

        // Everything came from the server itself.
        Assert.Equal("True",
            browser.Evaluate("performance.getEntriesByType('resource').every(entry => entry.name.startsWith(location.origin))"));
        live.Dispose();
        browser.Shows("link", "no connection");
        Assert.Equal(("None", "0"), (browser.TextOf("readings").Trim(), browser.Evaluate(PaintedPixels)));
    }
}

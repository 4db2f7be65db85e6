using System.Text;
using Fiducia.Formats.Text;

namespace Fiducia.Tests.Formats;

public class ComposedFormTests
{
    [Fact]
    public void Every_character_and_its_parts_get_the_form_that_ICU_gives()
    {
        // Left out: what is no character, what becomes one past the first 65,536, and a block that Unicode still adds forms to.
        string[] characters = [.. Enumerable.Range(0, 0xFFFE).Where(code => code is not (>= 0xD800 and < 0xE000 or >= 0xA7F0 and < 0xA800))
            .Select(code => $"{(char)code}").Where(text => !text.Normalize(NormalizationForm.FormKD).Any(char.IsSurrogate))];

        Assert.Equal("é", "e\u0301".Normalize());
        Assert.Empty(characters.Concat(characters.Select(text => text.Normalize(NormalizationForm.FormD)))
            .Where(text => ComposedForm.Of(text) != text.Normalize(NormalizationForm.FormKC)).Select(text => $"{(int)text[0]:X4}"));
    }

    [Theory]
    [InlineData("Ｚｅｉｔ　（µｓ）", "Zeit (μs)")]
    [InlineData("Nguye\u0302\u0303n ｶﾞ \u1112\u1161\u11AB", "Nguyễn ガ 한")]
    [InlineData("\U0001F600 \uFFFE", "\U0001F600 \uFFFE")]
    public void Names_are_composed(string typed, string expected) => Assert.Equal(expected, ComposedForm.Of(typed));
}

using Fiducia.Formats.OpenIgtLink;
using Fiducia.Live;

namespace Fiducia.Tests.Live;

public class TimingTests
{
    private static readonly IgtlTime Epoch = new IgtlTime(0).Plus(1.7e9);

    private readonly SessionClock clock = new(_ => { });
    private readonly object first = new(), second = new();

    [Fact]
    public void Senders_on_one_clock_keep_their_stamps_and_another_is_lined_up_by_arrival()
    {
        Assert.Equal(0, clock.Place(first, Epoch, 100)?.Time);
        Assert.Equal(0.01, clock.Place(second, Epoch.Plus(0.01), 100.06)?.Time);
        Assert.Equal(1, clock.Place(first, Epoch.Plus(1), 101)?.Time);
        Assert.Equal(2, clock.Place(new object(), new IgtlTime(0).Plus(5), 102)?.Time);
        Assert.Equal(3, clock.Place(new object(), default, 103)?.Time);
    }

    [Fact]
    public void A_reading_that_was_held_up_on_the_way_is_as_old_as_its_stamp_says()
    {
        clock.Place(first, Epoch, 100);
        Assert.Equal(100.1, clock.Place(first, Epoch.Plus(0.1), 105).Value.Born, 1e-6);
    }

    [Theory]
    [InlineData(3600)]
    [InlineData(-3600)]
    public void One_wild_stamp_is_dropped_and_a_clock_that_was_set_is_followed(double jump)
    {
        double? Place(double time, double error) => clock.Place(first, Epoch.Plus(time + error), 100 + time)?.Time;
        Assert.Equal([0, null, 0.2, null, null, 0.5, 0.6], [Place(0, 0), Place(0.1, jump), Place(0.2, 0), Place(0.3, jump),
            Place(0.4, jump), Place(0.5, jump), Place(0.6, jump)]);
    }

    [Fact]
    public void A_sender_whose_clock_runs_slow_does_not_go_stale()
    {
        double age = Enumerable.Range(0, 14_400).Max(s => s - clock.Place(first, Epoch.Plus(s * 0.9995), s).Value.Born);
        Assert.InRange(age, 0, 0.02);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.04, 15)]
    public void Samples_wait_only_as_long_as_the_readings_need(double delay, int mostSkipped)
    {
        Channel sensor = new("s", ChannelKind.Pose), impedance = new("z", ChannelKind.Impedance);
        List<(double, ChannelKind)> released = [];
        var order = new TimeOrder(input => released.Add((input.When.Time, input.Channel.Kind)), _ => { });
        var arrivals = Enumerable.Range(0, 1000)
            .SelectMany(i => new[] { (Channel: sensor, Time: i / 100.0, Delay: delay), (impedance, i / 100.0, 0) });
        foreach ((Channel channel, double time, double late) in arrivals.OrderBy(input => input.Time + input.Delay))
        {
            order.Add(new Input(channel, null, []) { When = new Moment(time, time + late, default) }, time + late);
            order.Advance(time + late);
        }

        Assert.Equal(released.Order(), released);
        Assert.InRange(order.Late, 0, mostSkipped);
        Assert.Equal(delay, order.Wait, 0.011);
        Assert.InRange(released.Count, 1990 - mostSkipped, 2000);
    }
}

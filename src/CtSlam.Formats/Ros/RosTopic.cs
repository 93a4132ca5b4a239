using CtSlam.Execution;
using CtSlam.Formats.Bags;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ros;

/// <summary>A std_msgs/Header, and a reader at what follows it.</summary>
internal readonly record struct Headed(Timestamp Stamp, string Frame, WireReader Body);

/// <summary>Reads the messages of one topic, in either serialisation, and steps over the damaged ones with a warning.</summary>
internal sealed class RosTopic(BagParts bag, Topic topic, RunContext context)
{
    /// <summary>Enough for a header and a cloud's list of fields.</summary>
    private const int PeekBytes = 8192, HeaderBytes = 300, PeekedMessages = 10, MessagesForUnits = 60;
    private bool? lacksStamps;

    public Topic Topic => topic;

    public string Name { get; private init; } = topic.Name;

    public long Count { get; private init; } = bag.MessageCounts[topic];

    public bool IsCdr => topic.Encoding == Topic.Cdr;

    private Func<BagMessage, bool>? Takes { get; init; }

    private IEnumerable<BagMessage> Messages => Takes is null ? bag.Read(topic) : bag.Read(topic).Where(Takes);

    /// <summary>The topic itself or, if its first messages are from several units, each unit's share, called NAME#UNIT.</summary>
    public IEnumerable<RosTopic> SplitBy(Func<Headed, string> unitOf)
    {
        string? UnitOf(BagMessage message) =>
            TryParse(() => unitOf(ReadHeader(Open(message.Load(HeaderBytes)))), out string unit) is null ? unit : null;
        string[] first = [.. Messages.Take(MessagesForUnits).Select(UnitOf).OfType<string>()];
        // A unit that comes only once is damage, and one that only follows another is the same sensor renamed.
        KeyValuePair<string, int>[] units = [.. first.CountBy(unit => unit).Where(unit => unit.Value > 1)];
        bool alternate = first.Zip(first.Skip(1)).Count(pair => pair.First != pair.Second) >= units.Length;
        return units.Length < 2 || !alternate ? [this] : units.Select(unit => new RosTopic(bag, topic, context)
        {
            Name = $"{Name}#{unit.Key}",
            Count = (long)Math.Round((double)Count * unit.Value / first.Length),
            Takes = message => UnitOf(message) == unit.Key,
        });
    }

    /// <summary>Parses the beginnings of the first few messages, silently leaving out the damaged ones.</summary>
    public IEnumerable<T> Peek<T>(Func<Headed, T> parse)
    {
        foreach (BagMessage message in Messages.Take(PeekedMessages))
        {
            if (TryParse(() => parse(ReadHeader(Open(message.Load(PeekBytes)))), out T value) is null)
                yield return value;
        }
    }

    /// <summary>Parses each message of a type that has no header, with the time at which it was recorded.</summary>
    public IEnumerable<T> ReadBare<T>(Func<WireReader, Timestamp, T> parse) =>
        Read(message => parse(Open(message.Load(int.MaxValue)), message.Received));

    /// <summary>Parses each message of a type that has a header.</summary>
    public IEnumerable<T> ReadHeaded<T>(Func<Headed, T> parse) => Read(message => parse(Load(message, int.MaxValue)));

    /// <summary>A scan a message. Only its header is read until it is decoded.</summary>
    public LidarFeed AsFeed(Func<string, Headed, RawSweep> decode) =>
        new(Name, Count, () => Read(message => AsScan(message, decode))) { IsIndexed = true, ListStamps = ListStamps };

    public SensorClock? Clock() => SensorClock.Of(Read(message => (message.Received, Load(message, HeaderBytes).Stamp)));

    /// <summary>tf2 ignores a leading slash.</summary>
    public Headed ReadHeader(WireReader reader)
    {
        reader.Skip(IsCdr ? 0 : 4);
        return new(reader.Time(), reader.Text().TrimStart('/'), reader);
    }

    private ReceivedScan AsScan(BagMessage message, Func<string, Headed, RawSweep> decode)
    {
        string place = PlaceOf(message);
        RawSweep Decode() => TryParse(() => decode(place, Load(message, int.MaxValue)), out RawSweep sweep) is string cause
            ? throw new InputException(place, null, cause, "Check that it was recorded and copied whole.")
            : sweep;
        return new(message.Received, new(0, place, Load(message, HeaderBytes).Stamp, Decode));
    }

    /// <summary>Headers inside packed chunks are slow to reach, so the index's times, less the first lag, stand in.</summary>
    private List<Timestamp> ListStamps()
    {
        double? lag = null;
        return [.. Read(message => message.IsPacked
            ? message.Received - (lag ??= message.Received - Load(message, HeaderBytes).Stamp)
            : Load(message, HeaderBytes).Stamp)];
    }

    private IEnumerable<T> Read<T>(Func<BagMessage, T> parse)
    {
        Faults faults = new(bag.Paths[0], context);
        try
        {
            foreach (BagMessage message in Messages)
            {
                if (TryParse(() => parse(message), out T value) is not string cause)
                    yield return value;
                else
                    faults.Add($"messages on {Name} were damaged and skipped",
                        PlaceOf(message), $"{cause}; the message is skipped");
            }
            faults.SumUp();
        }
        finally
        {
            faults.GiveUp();
        }
    }

    private Headed Load(BagMessage message, int mostBytes)
    {
        bool useReceived = lacksStamps ??= LacksStamps();
        Headed headed = ReadHeader(Open(message.Load(mostBytes)));
        return useReceived ? headed with { Stamp = message.Received } : headed;
    }

    private bool LacksStamps()
    {
        List<Timestamp> stamps = [.. Peek(headed => headed.Stamp)];
        string? lack = stamps.All(stamp => stamp == default) ? "no stamps"
            : RoundedStamps.ResolutionSeconds(stamps) >= 1 && stamps.Distinct().Count() <= 3 ? "stamps rounded to whole seconds"
            : null;
        if (lack is not null)
            context.Warn($"{bag.Paths[0]}: the headers on {Name} have {lack}; the times of recording, which lag, stand in.");
        return lack is not null;
    }

    private WireReader Open(ReadOnlyMemory<byte> data) => !IsCdr ? new(data) : data.Span switch
    {
        // The encapsulation: classic CDR or plain XCDR2, with the byte order in the lowest bit.
        [0, 0 or 1, _, _, ..] => new(data[4..], bigEndian: data.Span[1] == 0, alignment: 8),
        [0, 6 or 7, _, _, ..] => new(data[4..], bigEndian: data.Span[1] == 6, alignment: 4) { HasArraySizes = true },
        _ => throw new InvalidDataException("it is not in plain CDR"),
    };

    private string PlaceOf(BagMessage message) => $"{message.Path}, {Name} at {message.Received}";

    /// <summary>Returns why not, or null.</summary>
    private static string? TryParse<T>(Func<T> parse, out T value)
    {
        try
        {
            value = parse();
            return null;
        }
        catch (InvalidDataException damage)
        {
            value = default!;
            return damage.Message;
        }
    }
}

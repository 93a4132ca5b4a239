using CtSlam.Execution;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;
using Microsoft.Data.Sqlite;

namespace CtSlam.Formats.Bags;

/// <summary>A rosbag2 file in SQLite: the tables <c>topics</c> and <c>messages</c>.</summary>
internal sealed class SqliteBag : IBag
{
    private readonly RunContext context;
    private readonly Dictionary<long, Topic> topicsById = [];
    private readonly Dictionary<Topic, long> counts = [];
    private readonly HashSet<Topic> unordered = [];
    private long lastGoodRow = long.MinValue;

    public SqliteBag(string path, RunContext context)
    {
        (Path, this.context) = (path, context);
        try
        {
            using SqliteConnection database = Connect();
            foreach (SqliteDataReader row in Query(database, "SELECT id, name, type, serialization_format FROM topics"))
                topicsById[row.GetInt64(0)] = Topic.OfRos2(row.GetString(1), row.GetString(2), row.GetString(3));
            CountMessages(database);
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            throw new InputException(path, null, $"this SQLite file is not a readable ROS 2 bag ({Describe(failure)})",
                "If it is a damaged bag, sqlite3's .recover command may save it.", failure);
        }
    }

    public static ReadOnlySpan<byte> Signature => "SQLite format 3\0"u8;

    public string Path { get; }

    public string Format => "ros2-db3";

    public IReadOnlyDictionary<Topic, long> MessageCounts => counts;

    public IEnumerable<BagMessage> Read(Topic topic)
    {
        if (counts.GetValueOrDefault(topic) == 0)
            yield break;
        string ids = string.Join(',', topicsById.Where(pair => pair.Value == topic).Select(pair => pair.Key));
        // The limit stops short of a damaged end, which has been reported.
        string query = FormattableString.Invariant($"""
            SELECT * FROM (SELECT id, timestamp FROM messages NOT INDEXED WHERE topic_id IN ({ids}) AND id <= {lastGoodRow}
            LIMIT {counts[topic]}) {(unordered.Contains(topic) ? "ORDER BY timestamp, id" : "")}
            """);
        using SqliteConnection database = Connect();
        using IEnumerator<(long Id, long Time)> rows =
            Query(database, query).Select(row => (row.GetInt64(0), row.GetInt64(1))).GetEnumerator();
        byte[] buffer = [];
        while (TryMoveNext(rows, topic))
        {
            (long id, long time) = rows.Current;
            yield return new(Path, new(time), mostBytes => Load(database, id, mostBytes, ref buffer));
        }
    }

    private void CountMessages(SqliteConnection database)
    {
        Dictionary<Topic, List<Timestamp>> times = [];
        foreach (Topic topic in topicsById.Values)
            counts[topic] = 0;
        try
        {
            foreach (SqliteDataReader row in Query(database, "SELECT id, topic_id, timestamp FROM messages NOT INDEXED"))
            {
                context.Cancellation.ThrowIfCancellationRequested();
                if (!topicsById.TryGetValue(row.GetInt64(1), out Topic? topic))
                    continue;
                Timestamp time = new(row.GetInt64(2));
                if (!times.TryGetValue(topic, out List<Timestamp>? own))
                    times[topic] = own = [];
                else if (time < own[^1])
                    unordered.Add(topic);
                own.Add(time);
                lastGoodRow = Math.Max(lastGoodRow, row.GetInt64(0));
                counts[topic]++;
            }
        }
        catch (Exception failure) when (IsDamage(failure) && times.Count > 0)
        {
            context.Warn($"{Path}, after row {lastGoodRow}: the file is cut off or damaged ({Describe(failure)}). The rest is "
                + $"left out; the last good message was recorded at {times.Values.Max(own => own[^1])}.");
        }
        // Where the recorder's clock was set back, the order of the rows is the true one.
        unordered.RemoveWhere(topic => ClockStep.Find(times[topic]).Exists(step => step.Seconds < 0));
    }

    private bool TryMoveNext(IEnumerator<(long, long)> rows, Topic topic)
    {
        try
        {
            return rows.MoveNext();
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            context.Warn($"{Path}: the file is damaged ({Describe(failure)}). The rest of {topic.Name} is left out.");
            return false;
        }
    }

    /// <summary>Reads through a blob handle, which fetches only the pages asked for.</summary>
    private static ReadOnlyMemory<byte> Load(SqliteConnection database, long id, int mostBytes, ref byte[] buffer)
    {
        try
        {
            using SqliteBlob blob = new(database, "messages", "data", id, readOnly: true);
            int length = (int)Math.Min(blob.Length, mostBytes);
            if (length > buffer.Length)
            {
                // Its last byte shows that the length is real before room is made for it.
                blob.Position = length - 1;
                blob.ReadExactly(stackalloc byte[1]);
                (blob.Position, buffer) = (0, new byte[length + length / 8]);
            }
            blob.ReadExactly(buffer, 0, length);
            return buffer.AsMemory(0, length);
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            throw new InvalidDataException($"row {id} is cut off or damaged ({Describe(failure)})", failure);
        }
    }

    private SqliteConnection Connect()
    {
        // Unless told that the file is immutable, SQLite makes files beside it. But then it ignores the log that a
        // crashed recorder leaves, which holds the last messages.
        string fullPath = System.IO.Path.GetFullPath(Path).Replace(System.IO.Path.DirectorySeparatorChar, '/');
        string uri = "file:" + Uri.EscapeDataString(fullPath);
        bool hasLog = new FileInfo(Path + "-wal") is { Exists: true, Length: > 0 };
        SqliteConnectionStringBuilder options = new()
        {
            DataSource = hasLog ? uri : uri + "?immutable=1",
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        };
        SqliteConnection database = new(options.ToString());
        database.Open();
        // Without this, a file that is shorter than its header says is refused outright.
        using SqliteCommand tolerate = new("PRAGMA writable_schema = ON", database);
        tolerate.ExecuteNonQuery();
        return database;
    }

    private static IEnumerable<SqliteDataReader> Query(SqliteConnection database, string query)
    {
        using SqliteCommand command = new(query, database);
        using SqliteDataReader rows = command.ExecuteReader();
        while (rows.Read())
            yield return rows;
    }

    /// <summary>A null where a value belongs is an <see cref="InvalidOperationException"/>.</summary>
    private static bool IsDamage(Exception failure) => failure is SqliteException or InvalidOperationException;

    private static string Describe(Exception failure) => failure.Message.TrimEnd('.');
}

namespace CtSlam.Formats.Clouds;

/// <summary>GPS time, and the two kinds of it that LAS can declare.</summary>
internal static class GpsTime
{
    public const double WeekSeconds = 604_800, EpochInUnix = 315_964_800;
    private const double Adjustment = 1e9;

    /// <summary>The Unix times from which GPS time was one more second ahead of UTC.</summary>
    private static readonly double[] Leaps =
    [
        .. new (int Year, int Month)[]
        {
            (1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7), (1993, 7), (1994, 7),
            (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1),
        }.Select(leap => (new DateTime(leap.Year, leap.Month, 1) - DateTime.UnixEpoch).TotalSeconds),
    ];

    /// <summary>A clock that stays within a week of zero names no date, and passes for week time as it is.</summary>
    public static bool IsDate(double seconds) => seconds > WeekSeconds;

    /// <summary>Adjusted standard GPS time: seconds since 6 January 1980, leap seconds included, less a billion.</summary>
    public static double Adjusted(double unixSeconds) => unixSeconds - (EpochInUnix + Adjustment - LeapSecondsAt(unixSeconds));

    /// <summary>How far GPS time is ahead of UTC.</summary>
    public static int LeapSecondsAt(double unixSeconds)
    {
        int leaps = Leaps.Length;
        while (leaps > 0 && unixSeconds < Leaps[leaps - 1])
            leaps--;
        return leaps;
    }
}

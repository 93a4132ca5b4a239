using CtSlam.Geometry;
using CtSlam.Simulation.Motions;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Sensors;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Simulation;

/// <summary>
/// Ready-made drives, each with an IMU and, unless it says otherwise, a 32 x 512 lidar. The seed picks the scenery, the sway
/// and the noise.
/// </summary>
internal static class Scenes
{
    private static readonly LidarModel HandheldLidar = new() { LowestDegrees = -45, HighestDegrees = 45, MaxRangeMetres = 50 };

    /// <summary>Every scene, by the name that its drive has.</summary>
    public static OrderedDictionary<string, Func<int, SimulatedDrive>> ByName { get; } = new()
    {
        ["street"] = Street,
        ["still"] = StandingStill,
        ["turn"] = TurnInPlace,
        ["braking"] = HardBraking,
        ["fast-start"] = FastStart,
        ["handheld"] = Handheld,
        ["indoor"] = Indoor,
        ["tunnel"] = seed => Tunnel(seed),
        ["block"] = Block,
        ["highway"] = seed => Highway(seed),
        ["alike"] = AlikeHouses,
        ["hills"] = HillyTown,
        ["forest"] = ForestTrot,
        ["rain"] = RainyHighway,
        ["crowd"] = CrowdedStreet,
        ["aerial"] = Aerial,
        ["shaken"] = Shaken,
        ["keyframes"] = Keyframes,
    };

    /// <summary>12 s at 9 m/s among oncoming cars, an overtaking lorry and people on foot, with a right turn after 7 s.</summary>
    public static SimulatedDrive Street(int seed = 1)
    {
        const double Y = 2 * Town.BlockMetres;
        Noise noise = new(seed, 6);
        List<Mover> movers =
            [.. Props.Moving(Props.Lorry(new(-8, Y, 0)), 13), new(Props.Person(new(42, Y - 3, 0)), new(0, -1.4, 0))];
        for (double x = 20; x < 200; x += noise.Between(20, 45))
        {
            movers.AddRange(Props.Moving(Props.Car(new(x, Y + Town.LaneMetres, 0)), -10));
            movers.Add(new(Props.Person(new(x / 2, Y - 8.3, 0)), new(noise.Between(-1.5, 1.5), 0, 0)));
        }
        SimulatedDrive drive = new Town(seed, blocks: 2).Drive([(0, 2), (1, 2), (1, 0)], seed, metresPerSecond: 9);
        return drive with { Name = "street", Seconds = 12, Movers = movers };
    }

    /// <summary>3 s in a street in which nothing moves.</summary>
    public static SimulatedDrive StandingStill(int seed = 1) => InStreet("still", route => Gaits.Spin(route.At(20), 0), 3, seed);

    /// <summary>4 s on one spot, from rest to 1.5 rad/s.</summary>
    public static SimulatedDrive TurnInPlace(int seed = 1) => InStreet("turn", route => Gaits.Spin(route.At(20), 1.5), 4, seed);

    /// <summary>5 s: from 15 m/s to a stop, at up to 1 g.</summary>
    public static SimulatedDrive HardBraking(int seed = 1) =>
        InStreet("braking", route => Gaits.Brake(route, 15, 1, seed), 5, seed);

    /// <summary>3 s on an empty highway, at 30 m/s from the first column.</summary>
    public static SimulatedDrive FastStart(int seed = 1) => Highway(seed, 90, 30) with { Name = "fast-start", Movers = [] };

    /// <summary>10 s in a yard, from rest, swinging the lidar at up to about 3 rad/s. The way lasts 45 s.</summary>
    public static SimulatedDrive Handheld(int seed = 1) =>
        new("handheld", House.Build(seed), Gaits.Walk(House.YardRound, 1.2, 0.4, seed), 10, seed)
        {
            LidarModels = [HandheldLidar],
        };

    /// <summary>35 s on foot: from a yard through two rooms, up a stairwell 2 m wide and into the room above.</summary>
    public static SimulatedDrive Indoor(int seed = 1) =>
        new("indoor", House.Build(seed), Gaits.Walk(House.Tour, 1, 0.12, seed), 35, seed) { LidarModels = [HandheldLidar] };

    /// <summary>
    /// At 9 to 15 m/s, from 20 m before a tunnel to 20 m behind it. Only its texture shows the distance; the lidar sees 40 m.
    /// </summary>
    public static SimulatedDrive Tunnel(int seed = 1, double lengthMetres = 200)
    {
        Route route = new(1, new(-20, -1.5, Town.LidarHeightMetres), new(lengthMetres + 20, -1.5, Town.LidarHeightMetres));
        return new("tunnel", Roads.Tunnel(seed, lengthMetres), Gaits.Drive(route, 12, seed, 3), route.LengthMetres / 12, seed)
        {
            LidarModels = [new() { HighestDegrees = 22, MaxRangeMetres = 40 }],
        };
    }

    /// <summary>34 s: once round a block, and along its first street again. For other routes see <see cref="Town"/>.</summary>
    public static SimulatedDrive Block(int seed = 1) =>
        new Town(seed, blocks: 2).Drive([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0), (1, 0)], seed) with { Name = "block" };

    /// <summary>Among cars and lorries that go nearly as fast, with little beside the road.</summary>
    public static SimulatedDrive Highway(int seed = 1, double lengthMetres = 500, double metresPerSecond = 27)
    {
        Noise noise = new(seed, 7);
        List<Mover> movers = [];
        for (double x = -100; x < 150; x += noise.Between(35, 70))
        {
            movers.AddRange(Props.Moving(Props.Car(new(x, 4, 0)), metresPerSecond + 4));
            movers.AddRange(Props.Moving(Props.Lorry(new(x + 15, -4, 0)), metresPerSecond - 3));
        }
        IEnumerable<int> bends = Enumerable.Range(0, (int)(lengthMetres / 60) + 2);
        Route route = new(25, [.. bends.Select(i => new Vec3(60 * i, i % 2 - 0.5, Town.LidarHeightMetres))]);
        Func<double, Pose> path = Gaits.Drive(route, metresPerSecond, seed);
        return new("highway", Roads.Highway(seed, lengthMetres), path, lengthMetres / metresPerSecond, seed) { Movers = movers };
    }

    /// <summary>
    /// 51 s up and down three parallel streets of identical houses. No place is passed twice, so every loop is false.
    /// </summary>
    public static SimulatedDrive AlikeHouses(int seed = 1)
    {
        Town town = new(seed, blocks: 2, alike: true);
        return town.Drive([(0, 0), (2, 0), (2, 1), (0, 1), (0, 2), (2, 2)], seed) with { Name = "alike" };
    }

    /// <summary><see cref="Street"/> on hills, with leafy trees and a lidar whose beams are a little off.</summary>
    public static SimulatedDrive HillyTown(int seed = 1) => (Street(seed) with { Name = "hills" })
        .OnHills(new(seed)).WithFoliage().WithLidars(lidar => lidar with { Errors = BeamErrors.Typical });

    /// <summary>20 s through a hilly wood on a trotting robot with 16 beams and a buzzing IMU. The trail lasts 45 s.</summary>
    public static SimulatedDrive ForestTrot(int seed = 1)
    {
        const double Back = 0.6;
        Hills hills = new(seed);
        Route trail = new(3, new(0, 0, Back), new(10, 0, Back), new(18, 7, Back), new(30, 3, Back), new(48, 12, Back));
        Func<double, Pose> trot = Gaits.Trot(trail, 1.2, seed);
        return new("forest", Forest.Along(trail, hills, seed), seconds => hills.Carry(trot(seconds)), 20, seed)
        {
            LidarModels = [new() { Beams = 16, LowestDegrees = -15, HighestDegrees = 15, MaxRangeMetres = 40 }],
            FullResolution = (16, 1800),
            Imu = new() { GyroVibration = 0.03, AccelVibration = 1.5 },
        };
    }

    /// <summary>12 s of <see cref="Highway"/> at 25 m/s with leafy trees, while 8 % of the rays end on drops.</summary>
    public static SimulatedDrive RainyHighway(int seed = 1) =>
        Highway(seed, 300, 25).WithFoliage() with { Name = "rain", Rain = new(Share: 0.08), FullResolution = (32, 1024) };

    /// <summary>15 s on foot down a street among 120 people, with a dome of 4,000 rays.</summary>
    public static SimulatedDrive CrowdedStreet(int seed = 1)
    {
        Route route = new(3, new(14, 0, 1.3), new(24, 2, 1.3), new(60, -2, 1.3));
        SimulatedDrive drive = new("crowd", new Town(seed, blocks: 1).World, Gaits.Walk(route, 1.2, 0.1, seed), 15, seed);
        return drive with { Movers = Crowd.Around(drive, 120), LidarModels = [LidarModel.Dome()], FullResolution = (4, 5000) };
    }

    /// <summary>15 s at 8 m/s, 40 m above a town, with a rosette of 4,000 rays that looks 70 degrees down.</summary>
    public static SimulatedDrive Aerial(int seed = 1)
    {
        Func<double, Pose> flight = Gaits.Fly(new(20, new(0, 15, 40), new(80, 15, 40), new(115, 110, 40)), 8, seed);
        Pose droneFromLidar = new(Rotation.Exp(new(0, double.DegreesToRadians(70), 0)), Vec3.Zero);
        SimulatedDrive drive = new("aerial", new Town(seed, 2).World, seconds => flight(seconds) * droneFromLidar, 15, seed);
        return drive.WithFoliage() with { LidarModels = [LidarModel.Rosette()], FullResolution = (4, 6000) };
    }

    /// <summary>8 s towards the corner of a room, shaking a rosette of 4,000 rays at about 200 degrees a second.</summary>
    public static SimulatedDrive Shaken(int seed = 1)
    {
        Route route = new(1, new(1, -2, 1.5), new(4, 1.5, 1.5));
        return new("shaken", House.Build(seed), Gaits.Shake(route, 0.25, double.DegreesToRadians(200), seed), 8, seed)
        {
            LidarModels = [LidarModel.Rosette()],
            FullResolution = (4, 6000),
        };
    }

    /// <summary><see cref="Block"/> as two deskewed sweeps a second, about 5 m apart, with no IMU.</summary>
    public static SimulatedDrive Keyframes(int seed = 1) =>
        Block(seed).WithLidars(lidar => lidar with { KeyframeHertz = 2 }) with { Name = "keyframes", Imu = null };

    private static SimulatedDrive InStreet(string name, Func<Route, Func<double, Pose>> gait, double seconds, int seed) =>
        new(name, new Town(seed, blocks: 1).World, gait(Town.RouteThrough((0, 0), (1, 0))), seconds, seed);
}

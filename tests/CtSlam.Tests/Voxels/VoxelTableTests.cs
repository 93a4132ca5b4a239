using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Tests.Voxels;

public class VoxelTableTests
{
    [Fact]
    public void KeysAreNumberedAsFirstMetWhetherAddedSinglyOrInBlocks()
    {
        var random = new Random(1);
        int[] keys = [.. Enumerable.Range(0, 20_000).Select(_ => random.Next(1, 9000))];
        var expected = keys.Distinct().Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        VoxelTable<int> singly = new(1, slotsPerVoxel: 2), inBlocks = new(1);
        var (numbers, added) = (new int[VoxelTable<int>.BlockSize], new List<int>());

        foreach (int[] block in keys.Chunk(numbers.Length))
        {
            ulong news = inBlocks.Add(block, numbers);
            added.AddRange(block.Where((_, i) => (news >> i & 1) == 1));
            Assert.Equal(block.Select(key => expected[key]), numbers[..block.Length]);
            Assert.Equal(numbers[..block.Length], block.Select(singly.Add).ToArray());
        }

        Assert.Equal(keys.Distinct(), added);
        Assert.All(Enumerable.Range(1, 9000), key => Assert.Equal(expected.GetValueOrDefault(key, -1), singly.Find(key)));
    }

    [Fact]
    public void AKeyNamesItsVoxelOnEitherSideOfTheOrigin()
    {
        Assert.Equal(new Vec3(-1, 70_000, -4), VoxelKey.CornerOf(VoxelKey.Of(new(-0.2, 70_000.9, -3.5))));
        Assert.NotEqual(0, VoxelKey.Of(Vec3.Zero));
    }
}

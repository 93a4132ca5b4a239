using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace CtSlam.Voxels;

/// <summary>
/// The voxel hash: numbers keys in the order in which they are first met, by open addressing. Its user keeps what the voxels hold
/// in an array by those numbers. No key may be zero. Any number of threads may find while none adds.
/// </summary>
internal sealed class VoxelTable<TKey>
    where TKey : unmanaged, IBinaryInteger<TKey>
{
    /// <summary>The most keys that can be added at once.</summary>
    public const int BlockSize = 64;

    private readonly int slotsPerVoxel;
    private Slot[] slots = [];
    private int shift, capacity;

    /// <param name="expectedVoxels">It grows beyond them as needed.</param>
    /// <param name="slotsPerVoxel">
    /// At least two. More make for fewer collisions, and fewer for a table that stays in the cache.
    /// </param>
    public VoxelTable(int expectedVoxels = 1024, int slotsPerVoxel = 4)
    {
        this.slotsPerVoxel = slotsPerVoxel;
        Resize((int)BitOperations.RoundUpToPowerOf2((uint)(slotsPerVoxel * Math.Max(expectedVoxels, 4 * BlockSize))));
    }

    public int Count { get; private set; }

    /// <summary>The number of a key; -1 if it has none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(TKey key) => SlotOf(key) is Slot slot && slot.Key == key ? slot.Number : -1;

    /// <summary>The number of a key. A new one gets the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(TKey key)
    {
        Reserve(1);
        ref Slot slot = ref SlotOf(key);
        if (slot.Key != key)
            slot = new(key, Count++);
        return slot.Number;
    }

    /// <summary>The same for a block of keys. Returns a bit for each key that got a new number.</summary>
    public ulong Add(ReadOnlySpan<TKey> keys, Span<int> numbers)
    {
        Reserve(keys.Length);
        ulong added = 0;
        for (ulong missed = FindAtHome(keys, numbers); missed != 0; missed &= missed - 1)
        {
            int i = BitOperations.TrailingZeroCount(missed);
            ref Slot slot = ref SlotOf(keys[i]);
            if (slot.Key != keys[i])
                (slot, added) = (new(keys[i], Count++), added | 1UL << i);
            numbers[i] = slot.Number;
        }
        return added;
    }

    public void Clear()
    {
        Array.Clear(slots, 0, capacity);
        Count = 0;
    }

    /// <summary>
    /// Lets another table reuse its memory, which is worth it where many are made. It cannot be used afterwards.
    /// </summary>
    public void ReturnToPool()
    {
        ArrayPool<Slot>.Shared.Return(slots);
        slots = [];
    }

    /// <summary>
    /// Numbers the keys that are in their home slots, as most are, and returns a bit for each of the rest. It has no branch to
    /// mispredict, and no store whose address waits for a load, so the processor waits for many slots at once.
    /// </summary>
    private ulong FindAtHome(ReadOnlySpan<TKey> keys, Span<int> numbers)
    {
        (Slot[] table, int bits, ulong missed) = (slots, shift, 0);
        numbers = numbers[..keys.Length];
        for (int i = 0; i < keys.Length; i++)
        {
            TKey key = keys[i];
            Slot slot = table[Home(key, bits)];
            numbers[i] = slot.Number;
            missed |= (slot.Key == key ? 0UL : 1UL) << i;
        }
        return missed;
    }

    /// <summary>Fibonacci hashing: the leading bits of the product with the golden ratio.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Home(TKey key, int shift) => (int)(ulong.CreateTruncating(key) * 0x9E3779B97F4A7C15 >> shift);

    /// <summary>The key's slot, or the empty one where it belongs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot SlotOf(TKey key)
    {
        Slot[] table = slots;
        int at = Home(key, shift);
        while (table[at].Key != key && table[at].Key != TKey.Zero)
            at = (at + 1) & (capacity - 1);
        return ref table[at];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int more)
    {
        if (slotsPerVoxel * (Count + more) > capacity)
            Resize(2 * capacity);
    }

    private void Resize(int newCapacity)
    {
        (Slot[] old, int oldCapacity) = (slots, capacity);
        slots = ArrayPool<Slot>.Shared.Rent(newCapacity);
        (shift, capacity) = (64 - BitOperations.Log2((uint)newCapacity), newCapacity);
        Array.Clear(slots, 0, capacity);
        foreach (Slot slot in old.AsSpan(0, oldCapacity))
        {
            if (slot.Key != TKey.Zero)
                SlotOf(slot.Key) = slot;
        }
        ArrayPool<Slot>.Shared.Return(old);
    }

    private readonly record struct Slot(TKey Key, int Number);
}

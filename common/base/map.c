#include "common/base/map.h"

#include "common/base/crypto.h"

enum {
    FIRST_CAPACITY = 16
};

struct slot {
    struct bytes key;
    void *value;
};

struct map {
    struct arena *arena;
    struct slot *slots;
    size_t count, capacity; /* the capacity is a power of two, and at least twice the count */
    uint64_t seed;          /* so that a sender cannot choose keys that collide */
};

static size_t hash(uint64_t seed, struct bytes key)
{
    for (size_t i = 0; i < key.size; i++)
        seed = (seed ^ (unsigned char)key.data[i]) * UINT64_C(0x100000001b3);
    return (size_t)(seed ^ seed >> 32);
}

static struct slot *find_slot(const struct map *map, struct bytes key)
{
    for (size_t at = hash(map->seed, key);; at++) {
        struct slot *slot = &map->slots[at & (map->capacity - 1)];
        if (!slot->key.data ||
            (slot->key.size == key.size && memcmp(slot->key.data, key.data, key.size) == 0))
            return slot;
    }
}

static void resize(struct map *map, size_t capacity)
{
    struct map old = *map;
    map->slots = ARENA_ARRAY(map->arena, struct slot, capacity);
    map->capacity = capacity;
    for (size_t i = 0; i < old.capacity; i++)
        if (old.slots[i].key.data)
            *find_slot(map, old.slots[i].key) = old.slots[i];
}

struct map *map_new(struct arena *arena)
{
    struct map *map = ARENA_NEW(arena, struct map);
    map->arena = arena;
    crypto_random(&map->seed, sizeof map->seed);
    resize(map, FIRST_CAPACITY);
    return map;
}

void *map_get(const struct map *map, struct bytes key)
{
    return find_slot(map, key)->value;
}

void map_put(struct map *map, struct bytes key, void *value)
{
    if (2 * (map->count + 1) > map->capacity)
        resize(map, 4 * map->capacity);
    struct slot *slot = find_slot(map, key);
    if (!slot->key.data) {
        slot->key = (struct bytes){arena_copy(map->arena, key.data, key.size), key.size};
        map->count++;
    }
    slot->value = value;
}

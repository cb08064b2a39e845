/* Sets of rows of keys: the rows side by side in the order of their arrival, and a hash table of their numbers.
 *
 * The first `width` keys of a row tell it from others, and a row has `stride` keys in all. A slot is 0, or
 * one more than a row's number under some bits of its hash, so a search seldom reads a row in vain.
 */
#ifndef FPL_SETS_H
#define FPL_SETS_H

#include "keys.h"

typedef struct {
    Key *rows;
    uint32_t *slots; /* none, until the set is searched */
    size_t count, room, mask;
    size_t width, stride;
} Set;

enum { ROWS_AT_ONCE = 32 }; /* their slots are fetched from memory together */

void grow_rows(Set *set, size_t count);
void grow_slots(Set *set, size_t count);
void drop_slots(Set *set);

INLINE Key *row_at(const Set *set, size_t number) { return set->rows + number * set->stride; }

INLINE void reserve_rows(Set *set, size_t more) {
    if (unlikely(set->count + more >= set->room)) grow_rows(set, set->count + more);
}

/* It must come before any search. */
INLINE void reserve_slots(Set *set, size_t more) {
    if (unlikely(set->count + more >= set->mask - set->mask / 4)) grow_slots(set, set->count + more);
}

INLINE Word hash_of(const Key *keys, size_t width) {
    Word hash = width % 2 ? keys[width - 1] : 0;
    for (size_t each = 0; each + 1 < width; each += 2)
        hash = (width > 2 ? mixed(hash, 0) : 0) ^ ((Word)keys[each] << 32 | keys[each + 1]);
    return mixed(hash, 0) * 0xD6E8FEB86659FD93u;
}

INLINE size_t home_of(const Set *set, Word hash) { return hash >> 32 & set->mask; }
INLINE uint32_t slot_value(const Set *set, Word hash, size_t number) { return (uint32_t)((hash & ~set->mask) | (number + 1)); }
INLINE size_t number_in(const Set *set, uint32_t slot) { return (slot & set->mask) - 1; }

/* The slot of the row with these keys, or else the empty one where it belongs. */
INLINE uint32_t *slot_for(const Set *set, const Key *keys, size_t width, Word hash) {
    for (size_t place = home_of(set, hash);; place = (place + 1) & set->mask) {
        uint32_t *slot = &set->slots[place];
        if (!*slot) return slot;
        if ((*slot ^ (uint32_t)hash) > set->mask) continue;
        const Key *row = row_at(set, number_in(set, *slot));
        Key difference = 0;
        for (size_t each = 0; each < width; each++) difference |= row[each] ^ keys[each];
        if (likely(!difference)) return slot;
    }
}

INLINE Key *find_row(Set *set, const Key *keys, size_t width) {
    reserve_slots(set, 0);
    uint32_t slot = *slot_for(set, keys, width, hash_of(keys, width));
    return slot ? row_at(set, number_in(set, slot)) : NULL;
}

/* A new row has zeros after its keys. */
INLINE Key *find_or_add_row(Set *set, const Key *keys, size_t width) {
    reserve_slots(set, 1);
    Word hash = hash_of(keys, width);
    uint32_t *slot = slot_for(set, keys, width, hash);
    if (*slot) return row_at(set, number_in(set, *slot));
    reserve_rows(set, 1);
    Key *row = row_at(set, set->count);
    for (size_t each = 0; each < set->stride; each++) row[each] = each < width ? keys[each] : 0;
    *slot = slot_value(set, hash, set->count++);
    return row;
}

/* Adds those that are new of the rows just after the last, which are at most ROWS_AT_ONCE. */
void admit_rows(Set *set, size_t count);

/* Runs a statement with `width` as a constant, if it is one of the usual ones. */
#define FOR_WIDTH(value, statement)                               \
    switch (value) {                                              \
    case 1: { const size_t width = 1; statement; } break;         \
    case 2: { const size_t width = 2; statement; } break;         \
    case 3: { const size_t width = 3; statement; } break;         \
    default: { const size_t width = value; statement; }           \
    }

#endif

/* The work on sets that is done for many rows at once. */
#include "sets.h"

enum { FIRST_SLOTS = 64, FIRST_ROWS = 8 };

/* Large arrays are to have pages of their own, so that they grow without a copy and leave no holes. */
#ifdef __GLIBC__
#include <malloc.h>
__attribute__((constructor)) static void map_large_arrays(void) { mallopt(M_MMAP_THRESHOLD, 1 << 17); }
#endif

void grow_rows(Set *set, size_t count) {
    if (count >> 31) give_up("the store is full: a relation has two billion rows");
    set->room = 2 * count + FIRST_ROWS;
    set->rows = resized(set->rows, set->room * set->stride * sizeof(Key));
}

void drop_slots(Set *set) {
    free(set->slots);
    set->slots = NULL, set->mask = 0;
}

INLINE void fetch_slots(const Set *set, size_t first, size_t count, size_t width, Word *hashes) {
    for (size_t each = 0; each < count; each++) {
        hashes[each] = hash_of(row_at(set, first + each), width);
        __builtin_prefetch(&set->slots[home_of(set, hashes[each])], 1);
    }
}

/* The slots are made from the rows, so the old ones need not stay meanwhile. */
void grow_slots(Set *set, size_t count) {
    size_t size = FIRST_SLOTS;
    while (count + 1 >= size - size / 4) size *= 2;
    drop_slots(set);
    set->slots = new_slots(size * sizeof(uint32_t));
    set->mask = size - 1;
    for (size_t first = 0; first < set->count; first += ROWS_AT_ONCE) {
        Word hashes[ROWS_AT_ONCE];
        size_t part = lesser(ROWS_AT_ONCE, set->count - first);
        FOR_WIDTH(set->width, fetch_slots(set, first, part, width, hashes))
        for (size_t each = 0; each < part; each++) {
            size_t place = home_of(set, hashes[each]);
            while (set->slots[place]) place = (place + 1) & set->mask;
            set->slots[place] = slot_value(set, hashes[each], first + each);
        }
    }
}

INLINE void admit_rows_of_width(Set *own, size_t count, size_t width) {
    Set set = *own;
    Word hashes[ROWS_AT_ONCE];
    const Key *row = row_at(&set, set.count);
    fetch_slots(&set, set.count, count, width, hashes);
    for (size_t each = 0; each < count; each++, row += set.stride) {
        uint32_t *slot = slot_for(&set, row, width, hashes[each]);
        if (*slot) continue;
        for (size_t column = 0; column < width; column++) row_at(&set, set.count)[column] = row[column];
        *slot = slot_value(&set, hashes[each], set.count++);
    }
    own->count = set.count;
}

void admit_rows(Set *set, size_t count) {
    reserve_slots(set, count);
    FOR_WIDTH(set->width, admit_rows_of_width(set, count, width))
}

/* The facts that the host sends, in the format of `pipeline/native_facts.py`, and what outlasts a request. */
#include "relations.h"

typedef enum { ADDED_ROWS, REMOVED_ROWS, WRITTEN_ROWS, NEVER_GIVEN } BatchKind;
typedef enum { INTEGER_COLUMN, TEXT_COLUMN, VALUE_COLUMN } ColumnKind;

typedef struct {
    Word owner, kind, width, count, columns[];
} Batch;

enum { LEAST_WASTE = 256, LITTLE_BYTES = 1 << 16, SOME_BYTES = 4 << 20, MANY_BYTES = 32 << 20 };

static Relation **facts; /* by their owners. One that has been given none has no relation */
static size_t facts_count;

/* The sizes of the batches so far, and how much of `stored_bytes` came with them. */
static size_t added_bytes, removed_bytes, stored_for_facts;

Word store_facts(const Word *words, const Word *inputs) {
    const Access *access = (const Access *)words;
    Key keys[access->known_count + 1];
    Relation *relation = access->owner < facts_count ? facts[access->owner] : NULL;
    find_keys(inputs + 1, access->known_count, keys, relation ? TO_SEARCH : TO_KEEP);
    if (likely(relation)) return ordered_rows(relation, access, keys);
    push(integer(0));
    for (size_t each = 0; each < access->known_count; each++) push(word_of(keys[each]));
    fail(access->site, 1 + access->known_count);
}

/* ---- Reading a batch ---- */

static const Word *read_integers(const Word *next, size_t count, Key *keys, size_t stride) {
    for (; count > 0; count--, keys += stride)
        if (!try_key(keys, integer((Integer)*next++))) *keys = key_of(integer((Integer)next[-1]), TO_KEEP);
    return next;
}

static const Word *read_texts(const Word *next, size_t count, Key *keys, size_t stride) {
    const char *start = (const char *)(next + 1), *text = start, *end = start + *next;
    for (; count > 0; count--, keys += stride) {
        const char *mark = memchr(text, 0, (size_t)(end - text));
        size_t bytes = (size_t)(mark - text);
        if (bytes <= LONGEST_TEXT) {
            *keys = key_of_text(text, bytes, TO_KEEP);
        } else {
            Word list;
            *read_text((const unsigned char *)text, bytes, &list) = NIL_WORD;
            *keys = key_of(checked(list), TO_KEEP);
        }
        text = mark + 1;
    }
    return next + 1 + words_for(*next);
}

static const Word *read_values(const Word *next, size_t count, Key *keys, size_t stride) {
    for (; count > 0; count--, keys += stride) {
        next = read_value(next);
        tend_bigs();
        *keys = key_of(checked(pop()), TO_KEEP);
    }
    return next;
}

/* ---- Changing a relation ---- */

static Relation *relation_for(const Batch *batch) {
    for (; facts_count <= batch->owner; facts[facts_count++] = NULL)
        facts = resized(facts, (facts_count + 1) * sizeof(Relation *));
    if (!facts[batch->owner]) {
        bool is_written = batch->kind == WRITTEN_ROWS;
        Set set = {.width = batch->width, .stride = batch->width + !is_written};
        facts[batch->owner] = resized(NULL, sizeof(Relation));
        *facts[batch->owner] = (Relation){.set = set, .can_lose_rows = !is_written, .keeps_order = is_written};
    }
    return facts[batch->owner];
}

/* The rows that are not removed close up, and the indexes are made again when they are needed. */
static void compact(Relation *relation) {
    Set *set = &relation->set;
    size_t count = 0;
    for (size_t each = 0; each < set->count; each++)
        if (!row_at(set, each)[set->width])
            memmove(row_at(set, count++), row_at(set, each), set->stride * sizeof(Key));
    set->count = count, relation->waste = 0;
    drop_slots(set), drop_indexes(relation);
}

static void change_rows(Relation *relation, const Key *keys, size_t count, bool is_removal) {
    Set *set = &relation->set;
    for (; count > 0; count--, keys += set->stride) {
        Key *row = find_or_add_row(set, keys, set->width);
        if (row[set->width] == is_removal) continue;
        row[set->width] = is_removal;
        note_change(relation, row);
        relation->waste += 2 * set->stride * is_removal;
    }
}

/* The host adds only rows that are new, so until one has been removed, nothing need be looked up. */
static const Word *read_batch(const Batch *batch) {
    Relation *relation = relation_for(batch);
    Set *set = &relation->set;
    size_t count = batch->count, size = count * set->stride * sizeof(Key);
    Key *keys = memset(resized(NULL, size), 0, size);
    const Word *next = batch->columns;
    for (size_t column = 0; column < set->width; column++) {
        ColumnKind kind = (ColumnKind)*next++;
        next = (kind == INTEGER_COLUMN ? read_integers : kind == TEXT_COLUMN ? read_texts : read_values)(
            next, count, keys + column, set->stride);
    }
    if (set->slots || batch->kind == REMOVED_ROWS || relation->waste > 0) {
        change_rows(relation, keys, count, batch->kind == REMOVED_ROWS);
    } else {
        reserve_rows(set, count);
        memcpy(row_at(set, set->count), keys, size);
        set->count += count;
    }
    free(keys);
    if (relation->waste > set->count * set->stride + LEAST_WASTE) compact(relation);
    relation->taken = set->count;
    if (batch->kind == NEVER_GIVEN) drop_rows(relation), free(relation), facts[batch->owner] = NULL;
    *(batch->kind == REMOVED_ROWS ? &removed_bytes : &added_bytes) += (size_t)(next - &batch->owner) * sizeof(Word);
    return next;
}

static void change_facts(const Word *batches) {
    size_t stored_before = stored_bytes;
    forget_all_constants();
    drop_all_tables();
    for (const Word *next = batches + 1; next <= batches + *batches;) next = read_batch((const Batch *)next);
    stored_for_facts += stored_bytes - stored_before;
}

/* Entries are never freed. Once those that nothing needs may be the greater part, a new worker is cheaper. */
static Leftovers leftovers(void) {
    drop_abandoned_tables();
    size_t for_calls = stored_bytes - stored_for_facts;
    bool are_most_removed = 2 * removed_bytes > added_bytes && stored_for_facts > SOME_BYTES;
    bool are_most_unused = for_calls > stored_for_facts + 4 * table_bytes + MANY_BYTES;
    if (are_most_removed || are_most_unused) return TOO_MANY_LEFTOVERS;
    return for_calls + spelled_bytes + table_bytes + removed_bytes > LITTLE_BYTES ? SOME_LEFTOVERS : FEW_LEFTOVERS;
}

const Store linked_store = {change_facts, leftovers};

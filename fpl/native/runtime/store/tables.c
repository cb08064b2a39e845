/* The store functions on tables, which `core/flat/store.py` describes. A table's handle is its address. */
#include "relations.h"

enum { BYTES_BESIDE_A_ROW = 20 }; /* about so many go to slots, indexes and answers */

typedef struct Table {
    struct Table *next;
    Word opened_in; /* the number of the evaluation that is filling it, or that gave up on it. Else 0 */
    size_t owner, relation_count;
    size_t bytes, largest_growth; /* roughly; the second in one call */
    Relation relations[];
} Table;

size_t table_bytes;
static size_t table_threshold;
static Table *all_tables;

/* By their owners, the tables that are complete. One leaves while it is filled, so none is seen half full. */
static Table **complete_tables;
static size_t owner_count;

/* ---- Dropping tables ---- */

static void drop_tables(bool (*is_dropped)(const Table *)) {
    for (Table **link = &all_tables, *table; (table = *link);) {
        if (!is_dropped(table)) {
            link = &table->next;
            continue;
        }
        for (Relation *each = table->relations; each < table->relations + table->relation_count; each++)
            drop_rows(each);
        if (complete_tables[table->owner] == table) complete_tables[table->owner] = NULL;
        table_bytes -= table->bytes;
        *link = table->next;
        free(table);
    }
}

static bool is_any(MAYBE_UNUSED const Table *table) { return true; }

/* It also clears the marks of `find_indexes_in_use`. */
static bool is_being_read(const Table *table) {
    bool is_in_use = false;
    for (size_t each = 0; each < table->relation_count; each++)
        for (Index *index = table->relations[each].indexes; index; index = index->next)
            is_in_use |= index->is_in_use, index->is_in_use = false;
    return is_in_use;
}

static bool is_abandoned(const Table *table) { return table->opened_in && table->opened_in != evaluation_number; }
static bool is_lost(const Table *table) { return !is_being_read(table) && is_abandoned(table); }

/* One that is mostly the work of one call stays, since each later call might else do that work again. */
static bool is_spare(const Table *table) {
    bool is_replaced = complete_tables[table->owner] != table;
    return !is_being_read(table) && !table->opened_in && (is_replaced || table->bytes > 2 * table->largest_growth);
}

void drop_all_tables(void) {
    drop_tables(is_any);
    table_threshold = 0;
}

/* A kept constant may still read the answers that such a table gave before. */
void drop_abandoned_tables(void) {
    static Word looked_in;
    if (likely(looked_in == evaluation_number)) return;
    looked_in = evaluation_number;
    const Table *table = all_tables;
    while (table && !is_abandoned(table)) table = table->next;
    if (table) find_indexes_in_use(), drop_tables(is_lost);
}

/* Tables may grow by a quarter of the memory that they have left. */
static void make_room_for_tables(void) {
    if (table_threshold > 0) find_indexes_in_use(), drop_tables(is_spare);
#ifdef FPL_TINY_HEAP
    table_threshold = table_bytes + 1024;
#else
    table_threshold = table_bytes + (host.memory_limit - lesser(table_bytes, host.memory_limit / 2)) / 4;
#endif
}

/* ---- The functions ---- */

static Table *new_table(const Access *access) {
    for (; owner_count <= access->owner; complete_tables[owner_count++] = NULL)
        complete_tables = resized(complete_tables, (owner_count + 1) * sizeof(Table *));
    size_t size = sizeof(Table) + access->relation_count * sizeof(Relation);
    Table *table = memset(resized(NULL, size), 0, size);
    table->next = all_tables, table->owner = access->owner, table->relation_count = access->relation_count;
    return all_tables = table;
}

INLINE Relation *relation_of(const Access *access, Word handle) {
    return &((Table *)handle)->relations[access->relation];
}

/* The inputs are evaluated first, because that may call this table too. */
Word store_open(const Word *words, const Word *inputs) {
    const Access *access = (const Access *)words;
    Key keys[access->known_count + 1];
    find_keys(inputs + 1, access->known_count, keys, TO_KEEP);
    drop_abandoned_tables();
    if (table_bytes >= table_threshold) make_room_for_tables();
    Table *table = access->owner < owner_count ? complete_tables[access->owner] : NULL;
    table = table ? table : new_table(access);
    complete_tables[access->owner] = NULL;
    table->opened_in = evaluation_number;
    return (Word)table;
}

static void admit_unchecked(Relation *relation) {
    admit_rows(&relation->set, relation->unchecked);
    relation->unchecked = 0;
}

/* Evaluating the values cannot change the relation, since only this filling has its handle. */
INLINE void add_row(Relation *relation, const Word *values, size_t width) {
    Set *set = &relation->set;
    if (unlikely(set->count + relation->unchecked >= set->room)) {
        set->width = set->stride = width;
        grow_rows(set, set->count + relation->unchecked);
    }
    find_keys(values, width, set->rows + (set->count + relation->unchecked) * width, TO_KEEP);
    if (++relation->unchecked == ROWS_AT_ONCE) admit_unchecked(relation);
}

Word store_add(const Word *words, const Word *inputs) {
    const Access *access = (const Access *)words;
    FOR_WIDTH(access->width, add_row(relation_of(access, inputs[0]), inputs + 1, width))
    return FALSE_WORD;
}

Word store_take(const Word *words, const Word *inputs) {
    const Access *access = (const Access *)words;
    Relation *relation = relation_of(access, inputs[0]);
    if (relation->taken == relation->set.count) {
        if (relation->unchecked > 0) admit_unchecked(relation);
        if (relation->taken == relation->set.count) return NIL_WORD;
    }
    Word list;
    const Key *row = row_at(&relation->set, relation->taken++);
    FOR_WIDTH(access->width, *add_item(&list, row, NULL, width, access->tuple_tag) = NIL_WORD)
    return checked(list);
}

Word store_seen(const Word *words, const Word *inputs) {
    const Access *access = (const Access *)words;
    Relation *relation = relation_of(access, inputs[0]);
    Key keys[access->known_count + 1];
    find_keys(inputs + 1, access->known_count, keys, TO_SEARCH);
    return seen_rows(relation, access, keys);
}

static void measure(Table *table) {
    size_t bytes = 0;
    for (const Relation *each = table->relations; each < table->relations + table->relation_count; each++)
        bytes += each->set.count * (each->set.width * sizeof(Key) + BYTES_BESIDE_A_ROW);
    size_t growth = bytes - table->bytes;
    if (growth > table->largest_growth) table->largest_growth = growth;
    table_bytes += growth, table->bytes = bytes;
}

Word store_answers(const Word *words, const Word *inputs) {
    const Access *access = (const Access *)words;
    Table *table = (Table *)inputs[0];
    Key keys[access->known_count + 1];
    find_keys(inputs + 2, access->known_count, keys, TO_SEARCH);
    Word list = ordered_rows(&table->relations[access->relation], access, keys);
    measure(table);
    table->opened_in = 0;
    complete_tables[table->owner] = table;
    return list;
}

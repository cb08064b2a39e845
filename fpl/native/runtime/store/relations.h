/* Relations, which hold the rows of facts and of tables, and their indexes. */
#ifndef FPL_RELATIONS_H
#define FPL_RELATIONS_H

#include "sets.h"

/* What `codegen/accesses.py` says of one store function. */
typedef struct {
    Word site, owner, relation, relation_count, index, tuple_tag, width, known_count;
    Word columns[]; /* the known ones, then the wanted ones */
} Access;

INLINE size_t wanted_count(const Access *access) { return access->width - access->known_count; }
INLINE const Word *wanted_columns(const Access *access) { return access->columns + access->known_count; }

/* The rows of a relation by some of their columns. It is brought up to date when it is used. */
typedef struct Index {
    struct Index *next;
    const Access *access;
    Set groups;       /* the known keys, then a `Group` */
    uint32_t *earlier; /* for each row, one more than the number of the row before it in its group, or 0 */
    size_t row_count, row_room;
    Key *answers; /* for each group that has been asked for, the wanted keys of its rows, in order */
    size_t answers_size, answers_room;
    bool is_in_use; /* by a list that has not been read to its end */
} Index;

typedef struct {
    Set set;
    size_t taken;     /* only so many rows are seen */
    size_t unchecked; /* rows after the last of the set, which may be in it already */
    size_t waste;     /* in keys: what changes of facts have left behind, or made others pass over */
    Index *indexes;
    bool can_lose_rows; /* then a row has one more key, which says whether it has been removed */
    bool keeps_order;   /* and repeats */
} Relation;

/* Each of these gives a list of the wanted columns of the rows with these keys, and may collect. */
Word seen_rows(Relation *relation, const Access *access, const Key *keys);
Word ordered_rows(Relation *relation, const Access *access, const Key *keys);

/* For a row that is removed, or is put back. */
void note_change(Relation *relation, const Key *row);
void drop_indexes(Relation *relation);
void drop_rows(Relation *relation); /* and all else that it holds */

/* Sets `is_in_use` where a list still reads an index. It collects. */
void find_indexes_in_use(void);

/* Allocates a cell of a list for a row, and returns the place for the rest. Without `columns`, all are wanted. */
INLINE Word *add_item(Word *place, const Key *row, const Word *columns, size_t count, Word tuple_tag) {
    Word item = count == 1 ? word_of(row[columns ? columns[0] : 0]) : TRUE_WORD;
    if (count > 1) {
        for (size_t each = 0; each < count; each++) heap[each] = word_of(row[columns ? columns[each] : each]);
        item = new_cell(tuple_tag, count);
    }
    heap[0] = item;
    *place = new_cell(CONS_TAG, 2);
    return heap - 1;
}

/* ---- sorting.c ---- */

typedef struct {
    uint32_t digits, row;
} Sorted;

/* Puts rows in the rising order of their wanted columns. It may collect. */
void sort_rows(Sorted *items, size_t count, const Set *set, const Access *access);

/* ---- tables.c ---- */

extern size_t table_bytes;
void drop_all_tables(void);
void drop_abandoned_tables(void); /* it may collect */

#endif

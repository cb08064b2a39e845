/* Finds the rows that have some keys, and gives them as lazy lists, a stretch at a time. */
#include "relations.h"

#ifdef FPL_TINY_HEAP
enum { STRETCH = 2, MANY_ROWS = 4 };
#else
enum { STRETCH = 64, MANY_ROWS = 1 << 16 };
#endif

typedef struct {
    uint32_t latest;       /* one more than the number of its last row */
    uint32_t start, count; /* of its answers. `start` is one more than their place, or 0 until they are there */
} Group;

/* ---- Indexes ---- */

static Index *new_index(Relation *relation, const Access *access) {
    Index *index = resized(NULL, sizeof *index);
    Set groups = {.width = access->known_count, .stride = access->known_count + sizeof(Group) / sizeof(Key)};
    *index = (Index){.next = relation->indexes, .access = access, .groups = groups};
    return relation->indexes = index;
}

void drop_indexes(Relation *relation) {
    for (Index *index; (index = relation->indexes); free(index)) {
        relation->indexes = index->next;
        free(index->groups.rows), free(index->groups.slots), free(index->earlier), free(index->answers);
    }
}

void drop_rows(Relation *relation) { drop_indexes(relation), drop_slots(&relation->set), free(relation->set.rows); }

/* Its answers are forgotten, because the row is to come or go. */
INLINE Group *changed_group(Relation *relation, Index *index, const Key *row, size_t width) {
    Key keys[width + 1];
    for (size_t each = 0; each < width; each++) keys[each] = row[index->access->columns[each]];
    Group *group = (Group *)(find_or_add_row(&index->groups, keys, width) + width);
    if (group->start) relation->waste += group->count * wanted_count(index->access), group->start = 0;
    return group;
}

void note_change(Relation *relation, const Key *row) {
    for (Index *index = relation->indexes; index; index = index->next)
        changed_group(relation, index, row, index->groups.width);
}

INLINE void link_rows(Relation *relation, Index *index, size_t width) {
    for (size_t number = index->row_count; number < relation->taken; number++) {
        Group *group = changed_group(relation, index, row_at(&relation->set, number), width);
        index->earlier[number] = group->latest;
        group->latest = (uint32_t)number + 1;
    }
}

/* With no known column there is one group, and its rows need no links. */
static void catch_up(Relation *relation, Index *index) {
    if (index->groups.width == 0) {
        changed_group(relation, index, NULL, 0)->latest = (uint32_t)relation->taken;
    } else {
        if (relation->taken > index->row_room)
            index->earlier = resized(index->earlier, (index->row_room = 2 * relation->taken) * sizeof(uint32_t));
        FOR_WIDTH(index->groups.width, link_rows(relation, index, width))
    }
    index->row_count = relation->taken;
}

INLINE Index *index_for(Relation *relation, const Access *access) {
    Index *index = relation->indexes;
    while (index && index->access->index != access->index) index = index->next;
    if (unlikely(!index)) index = new_index(relation, access);
    if (index->row_count < relation->taken) catch_up(relation, index);
    return index;
}

INLINE Group *group_for(Index *index, const Key *keys) {
    Key *row;
    FOR_WIDTH(index->groups.width, row = find_row(&index->groups, keys, width))
    return row ? (Group *)(row + index->groups.width) : NULL;
}

INLINE size_t link_before(const Index *index, size_t link) {
    return index->earlier ? index->earlier[link - 1] : link - 1;
}

INLINE bool is_removed(const Relation *relation, const Key *row) {
    return relation->can_lose_rows && row[relation->set.width];
}

static Word whether_held(Relation *relation, const Key *keys) {
    const Key *row;
    FOR_WIDTH(relation->set.width, row = find_row(&relation->set, keys, width))
    if (!row || is_removed(relation, row)) return NIL_WORD;
    heap[0] = TRUE_WORD, heap[1] = NIL_WORD;
    return checked(new_cell(CONS_TAG, 2));
}

/* ---- Rows in any order ---- */

/* What a thunk captures here is addresses and counts, which all pass for INTs. */
static Word rest_of_list(Code code, const void *source, size_t first, size_t second) {
    heap[1] = (Word)source, heap[2] = first, heap[3] = second;
    return new_thunk(code, 3);
}

static Word run_seen(const Word *thunk);

INLINE Word linked_rows(const Index *index, const Relation *relation, size_t link) {
    const Access *access = index->access;
    Word list, *place = &list;
    for (int left = STRETCH; link && left > 0; left--, link = link_before(index, link)) {
        const Key *row = row_at(&relation->set, link - 1);
        place = add_item(place, row, wanted_columns(access), wanted_count(access), access->tuple_tag);
    }
    *place = link ? rest_of_list(run_seen, index, (Word)relation, 2 * link) : NIL_WORD;
    return checked(list);
}

static Word run_seen(const Word *thunk) {
    return linked_rows((const Index *)thunk[1], (const Relation *)thunk[2], thunk[3] / 2);
}

Word seen_rows(Relation *relation, const Access *access, const Key *keys) {
    if (relation->taken == 0) return NIL_WORD;
    if (wanted_count(access) == 0) return whether_held(relation, keys);
    Index *index = index_for(relation, access);
    const Group *group = group_for(index, keys);
    return group ? linked_rows(index, relation, group->latest) : NIL_WORD;
}

/* ---- Rows in order ---- */

static void reserve_answers(Index *index, size_t more) {
    size_t size = index->answers_size + more;
    if (size < index->answers_room) return;
    if (size >= UINT32_MAX) give_up("the store is full: the answers of one predicate take 16 GB");
    index->answers = resized(index->answers, (index->answers_room = 2 * size + 1) * sizeof(Key));
}

/* The rows are sorted where their keys are then written, so it takes little more memory than those. */
static __attribute__((noinline)) void add_answers(Relation *relation, Index *index, Group *group) {
    const Access *access = index->access;
    size_t count = 0, wanted = wanted_count(access), item_size = sizeof(Sorted) / sizeof(Key);
    if (group->latest > MANY_ROWS && access->known_count == 0) drop_slots(&relation->set);
    for (size_t link = group->latest; link; link = link_before(index, link)) {
        reserve_answers(index, (count + 1) * (wanted > item_size ? wanted : item_size));
        if (is_removed(relation, row_at(&relation->set, link - 1))) relation->waste++;
        else ((Sorted *)(index->answers + index->answers_size))[count++].row = (uint32_t)link - 1;
    }
    reserve_answers(index, 0);
    Key *answers = index->answers + index->answers_size;
    Sorted *items = (Sorted *)answers;
    for (size_t each = 0; each < count / 2; each++) {
        uint32_t row = items[each].row;
        items[each].row = items[count - 1 - each].row, items[count - 1 - each].row = row;
    }
    if (!relation->keeps_order) sort_rows(items, count, &relation->set, access);
    for (size_t step = 0; step < count; step++) {
        size_t each = wanted > item_size ? count - 1 - step : step;
        if (wanted <= item_size && each + ROWS_AT_ONCE < count)
            __builtin_prefetch(row_at(&relation->set, items[each + ROWS_AT_ONCE].row));
        const Key *row = row_at(&relation->set, items[each].row);
        for (size_t column = 0; column < wanted; column++)
            answers[each * wanted + column] = row[wanted_columns(access)[column]];
    }
    group->start = (uint32_t)index->answers_size + 1, group->count = (uint32_t)count;
    index->answers_size += count * wanted;
}

static Word run_answers(const Word *thunk);

INLINE Word answers_from(const Index *index, size_t start, size_t count) {
    size_t wanted = wanted_count(index->access), part = lesser(count, STRETCH);
    const Key *next = index->answers + start;
    Word list, *place = &list, tag = index->access->tuple_tag;
    FOR_WIDTH(wanted, for (size_t left = part; left > 0; left--, next += width) place = add_item(place, next, NULL, width, tag))
    *place = part < count ? rest_of_list(run_answers, index, 2 * (start + part * wanted), 2 * (count - part)) : NIL_WORD;
    return checked(list);
}

static Word run_answers(const Word *thunk) {
    return answers_from((const Index *)thunk[1], thunk[2] / 2, thunk[3] / 2);
}

Word ordered_rows(Relation *relation, const Access *access, const Key *keys) {
    if (relation->taken == 0) return NIL_WORD;
    if (wanted_count(access) == 0 && !relation->keeps_order) return whether_held(relation, keys);
    Index *index = index_for(relation, access);
    Group *group = group_for(index, keys);
    if (!group) return NIL_WORD;
    if (unlikely(!group->start)) add_answers(relation, index, group);
    return answers_from(index, group->start - 1, group->count);
}

static void see_lists(const Word *word, const Word *end) {
    for (; word < end; word++)
        if (*word == code_word(run_answers, 3)) ((Index *)word[1])->is_in_use = true;
}

void find_indexes_in_use(void) { collect_and_visit(see_lists); }

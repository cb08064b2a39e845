/* The entries of a MAP or a SET, from the order of a line to the library's balanced tree. */
#include "json_tokens.h"

typedef struct Entry {
    struct Entry *next;
    Word key, value;
    Span spelling; /* of an object's key */
} Entry;

typedef struct {
    Entry *first, **end;
    size_t count;
} Entries;

typedef int (*Order)(const Entry *left, const Entry *right);

static int by_spelling(const Entry *left, const Entry *right) {
    return order_of_texts(left->spelling, right->spelling);
}

static int by_key(const Entry *left, const Entry *right) {
    return (int)compare(left->key, right->key, 0, 1, 2, 0) - 1;
}

INLINE Entry *add_entry(Entries *entries) {
    Entry *entry = *entries->end = scratch(sizeof(Entry));
    *entry = (Entry){.value = TRUE_WORD};
    entries->end = &entry->next;
    entries->count++;
    return entry;
}

/* A merge sort of the next `count` entries, which are taken off `rest`. Of equal ones the first stays, with the
 * value of the last. (The C library's sort would not keep the registers that `compare` needs.) */
static Entry *sorted(Entry **rest, size_t count, Order order) {
    Entry *first = NULL, **end = &first;
    if (count <= 1) {
        if (count == 1) first = *rest, *rest = first->next, first->next = NULL;
        return first;
    }
    Entry *left = sorted(rest, count / 2, order), *right = sorted(rest, count - count / 2, order);
    while (left && right) {
        int sign = order(left, right);
        if (sign == 0) left->value = right->value, right = right->next;
        Entry **least = sign <= 0 ? &left : &right;
        *end = *least;
        end = &(*least)->next;
        *least = *end;
    }
    *end = left ? left : right;
    return first;
}

static Word tree_of(Entry **rest, size_t count, const Shape *shape) {
    if (count == 0) return shape->words[EMPTY_MAP];
    Word node = new_cell(shape->words[MAP_NODE], NODE_FIELDS), *fields = fields_of(node);
    fields[NODE_SIZE] = integer((Integer)count);
    fields[NODE_LEFT] = tree_of(rest, count / 2, shape);
    fields[NODE_KEY] = (*rest)->key;
    fields[NODE_VALUE] = (*rest)->value;
    *rest = (*rest)->next;
    fields[NODE_RIGHT] = tree_of(rest, count - count / 2 - 1, shape);
    return node;
}

static Word map_of(Entries entries, const Shape *shape) {
    Entry *rising = sorted(&entries.first, entries.count, by_key);
    size_t count = 0;
    for (const Entry *each = rising; each; each = each->next) count++;
    return tree_of(&rising, count, shape);
}

/* As in any object, a key that is spelt again keeps its place and takes the later value. */
static void drop_repeated_keys(Entries *entries) {
    Entry **written = scratch(entries->count * sizeof(Entry *));
    size_t count = 0;
    for (Entry *each = entries->first; each; each = each->next) written[count++] = each;
    for (Entry *each = sorted(&entries->first, count, by_spelling); each; each = each->next) each->key = HOLE;
    entries->end = &entries->first, entries->count = 0;
    for (size_t each = 0; each < count; each++) {
        if (written[each]->key != HOLE) continue;
        *entries->end = written[each];
        entries->end = &written[each]->next;
        entries->count++;
    }
    *entries->end = NULL;
}

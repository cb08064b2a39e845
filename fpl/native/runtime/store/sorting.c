/* Sorts rows in place, into the order of `compare`.
 *
 * Small words and strings are sorted by their digits, 32 bits at a time, and other values by comparison.
 * The depth of recursion depends on the number of columns and on LONGEST_TEXT, and not on the rows.
 */
#include "relations.h"

enum { FEW_ITEMS = 24, MOST_DIGIT_BITS = 11 };

static const Set *sorted_set;
static const Access *sorted_access;

INLINE Key key_in(Sorted item, size_t column) {
    return row_at(sorted_set, item.row)[wanted_columns(sorted_access)[column]];
}

static int order_of_keys(Key first, Key second) {
    Word left = word_of(first), right = word_of(second);
    if (!is_stored_text(left) || !is_stored_text(right))
        return (int)compare(left, right, 0, 1, 2, sorted_access->site) - 1;
    size_t lengths[] = {text_length(head_of(left)), text_length(head_of(right))};
    int order = memcmp(text_of(head_of(left)), text_of(head_of(right)), lesser(lengths[0], lengths[1]));
    return order ? order : lengths[0] < lengths[1] ? -1 : 1;
}

static bool comes_after(Sorted left, Sorted right) {
    for (size_t column = 0; column < wanted_count(sorted_access); column++) {
        Key first = key_in(left, column), second = key_in(right, column);
        if (first != second) return order_of_keys(first, second) > 0;
    }
    return false;
}

/* A merge sort. The C library's sort will not do: it may use the registers of `heap` and `roots`. */
static void sort_by_comparison(Sorted *items, size_t count) {
    static Sorted *spare; /* a comparison may fail, and never return */
    spare = resized(spare, count * sizeof *items);
    for (size_t size = 1; size < count; size *= 2)
        for (size_t start = 0; start + size < count; start += 2 * size) {
            Sorted *next = items + start, *right = next + size, *end = items + lesser(start + 2 * size, count);
            const Sorted *left = memcpy(spare, next, size * sizeof *items);
            while (left < spare + size) *next++ = right < end && comes_after(*left, *right) ? *right++ : *left++;
        }
    free(spare), spare = NULL;
}

static void sort_few(Sorted *items, size_t count) {
    for (size_t next = 1; next < count; next++) {
        Sorted item = items[next];
        size_t place = next;
        for (; place > 0 && items[place - 1].digits > item.digits; place--) items[place] = items[place - 1];
        items[place] = item;
    }
}

/* The American flag sort (McIlroy, Bostic and McIlroy, 1993). */
static void sort_by_digits(Sorted *items, size_t count) {
    if (count <= FEW_ITEMS) return sort_few(items, count);
    uint32_t least = UINT32_MAX, most = 0;
    for (size_t each = 0; each < count; each++) {
        if (items[each].digits < least) least = items[each].digits;
        if (items[each].digits > most) most = items[each].digits;
    }
    if (least == most) return;
    int bits = (int)lesser(MOST_DIGIT_BITS, (Word)(65 - __builtin_clzll(count))), shift = 0;
    while ((most - least) >> shift >> bits) shift++;
    size_t buckets = ((most - least) >> shift) + 1;
    uint32_t next[buckets], ends[buckets];
    memset(ends, 0, sizeof ends);
    for (size_t each = 0; each < count; each++) ends[(items[each].digits - least) >> shift]++;
    for (uint32_t bucket = 0, total = 0; bucket < buckets; bucket++)
        next[bucket] = total, ends[bucket] = total += ends[bucket];
    /* Each swap puts one item in its place. Swaps that follow each other do not wait for each other. */
    for (size_t left = count; left > 0;)
        for (size_t bucket = 0; bucket < buckets; bucket++) {
            left -= ends[bucket] - next[bucket];
            for (size_t each = next[bucket], end = ends[bucket]; each < end; each++) {
                Sorted item = items[each], *place = &items[next[(item.digits - least) >> shift]++];
                items[each] = *place, *place = item;
            }
        }
    for (size_t bucket = 0, start = 0; shift > 0 && bucket < buckets; start = ends[bucket++])
        if (ends[bucket] - start > 1) sort_by_digits(items + start, ends[bucket] - start);
}

/* Four bytes of a string, each plus one, and 0 for each past its end. No byte of UTF-8 is 255. */
static uint32_t digits_of_text(const Word *entry, size_t offset) {
    uint32_t digits = 0;
    for (size_t each = offset; each < offset + sizeof digits; each++)
        digits = digits << 8 | (each < text_length(entry) ? (unsigned char)text_of(entry)[each] + 1u : 0);
    return digits;
}

typedef enum { WORDS = 1, TEXTS = 2, OTHER_VALUES = 4 } Kinds;

static int find_digits(Sorted *items, size_t count, size_t column, size_t offset) {
    int kinds = 0;
    for (size_t each = 0; each < count && !(kinds & OTHER_VALUES); each++) {
        if (each + ROWS_AT_ONCE < count) {
            __builtin_prefetch(row_at(sorted_set, items[each + ROWS_AT_ONCE].row));
            if (kinds & TEXTS) __builtin_prefetch((char *)word_of(key_in(items[each + ROWS_AT_ONCE / 2], column)) + 16);
        }
        Key key = key_in(items[each], column);
        if (is_integer(key) || tag_of(key) == CHARACTER_TAG || (tag_of(key) == CONSTANT_TAG && key != NIL_WORD))
            kinds |= WORDS, items[each].digits = key ^ 1u << 31;
        else if (key == NIL_WORD) kinds |= TEXTS, items[each].digits = 0;
        else if (!is_stored_text(word_of(key))) kinds |= OTHER_VALUES;
        else kinds |= TEXTS, items[each].digits = digits_of_text(head_of(word_of(key)), offset);
    }
    return kinds;
}

/* The rows agree in the columns before this one, and in so many bytes of it. */
static void sort_from(Sorted *items, size_t count, size_t column, size_t offset) {
    if (count < 2 || column == wanted_count(sorted_access)) return;
    int kinds = find_digits(items, count, column, offset);
    if (kinds != WORDS && kinds != TEXTS) return sort_by_comparison(items, count);
    sort_by_digits(items, count);
    for (size_t start = 0, end = 0; start < count; start = end) {
        uint32_t digits = items[start].digits;
        while (end < count && items[end].digits == digits) end++;
        if (end - start == 1) continue;
        if (kinds == TEXTS && (uint8_t)digits) sort_from(items + start, end - start, column, offset + sizeof digits);
        else sort_from(items + start, end - start, column + 1, 0);
    }
}

void sort_rows(Sorted *items, size_t count, const Set *set, const Access *access) {
    sorted_set = set, sorted_access = access;
    sort_from(items, count, 0, 0);
}

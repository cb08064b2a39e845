/* As much of sorts as the printer needs, which is to know a string before it sees any character.
 *
 * A value names its own constructor, so a sort is only CHAR or the list of its arguments: LIST(CHAR) is
 * pair(CHAR, PLAIN). Each pair is made once, and pair(PLAIN, PLAIN) is PLAIN, so a sort with no CHAR in
 * it costs nothing. The sorts of a constructor's fields are a list too. The program gives that as a
 * template, in which -1, -2 ... stand for the arguments of the sort that the constructor makes.
 */
#include "internal.h"

typedef struct {
    Sort first, rest;
} SortPair;

static SortPair *sort_pairs;
static Sort *sort_index; /* a hash table of the pairs, in which PLAIN_SORT is a free place */
static size_t sort_count = CHARACTER_SORT + 1, sort_capacity;

Sort first_sort(Sort sorts) { return sorts > CHARACTER_SORT ? sort_pairs[sorts].first : PLAIN_SORT; }
Sort other_sorts(Sort sorts) { return sorts > CHARACTER_SORT ? sort_pairs[sorts].rest : PLAIN_SORT; }

static Sort *place_of_pair(Sort first, Sort rest) {
    uint64_t hash = (((uint64_t)first << 24) + (uint64_t)rest) * 0x9E3779B97F4A7C15u >> 32;
    for (;; hash++) {
        Sort *place = &sort_index[hash & (sort_capacity - 1)];
        if (*place == PLAIN_SORT) return place;
        if (first_sort(*place) == first && other_sorts(*place) == rest) return place;
    }
}

static void grow_sorts(void) {
    sort_capacity = sort_capacity ? 2 * sort_capacity : 64;
    sort_pairs = resized(sort_pairs, sort_capacity * sizeof *sort_pairs);
    sort_index = resized(sort_index, sort_capacity * sizeof *sort_index);
    memset(sort_index, 0, sort_capacity * sizeof *sort_index);
    for (Sort sort = CHARACTER_SORT + 1; (size_t)sort < sort_count; sort++)
        *place_of_pair(first_sort(sort), other_sorts(sort)) = sort;
}

Sort sort_pair(Sort first, Sort rest) {
    if (first == PLAIN_SORT && rest == PLAIN_SORT) return PLAIN_SORT;
    if (2 * sort_count > sort_capacity) grow_sorts();
    Sort *place = place_of_pair(first, rest);
    if (*place == PLAIN_SORT) {
        *place = (Sort)sort_count++;
        sort_pairs[*place] = (SortPair){first, rest};
    }
    return *place;
}

static Sort substitute(int32_t template, Sort arguments) {
    if (template > CHARACTER_SORT) {
        const int32_t *pair = sort_templates[template];
        return sort_pair(substitute(pair[0], arguments), substitute(pair[1], arguments));
    }
    if (template >= 0) return template;
    while (++template < 0) arguments = other_sorts(arguments);
    return first_sort(arguments);
}

Sort field_sorts(const Constructor *constructor, Sort sort) {
    return substitute(constructor->field_sorts, sort);
}

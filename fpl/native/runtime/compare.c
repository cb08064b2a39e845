/* The order of values: by constructor, then by field from the left, evaluating no more than it takes. */
#include "internal.h"

enum { EARLY_PARTS = 128 };

INLINE int sign_of_difference(Integer left, Integer right) { return (left > right) - (left < right); }

static int order_of_immediates(Word left, Word right) {
    if (is_scaled(left)) return (int)compare_scaled(left, right, 0, 1, 2) - 1;
    if (!is_numeral(left)) return sign_of_difference((Integer)left, (Integer)right);
    int order = sign_of_difference((Integer)payload_of(left), (Integer)payload_of(right));
    return tagged_constructor(left)->rank == 0 ? -order : order;
}

static int order_of_numbers(Word left, Word right) {
    bool are_decimals = is_quotient(left) || is_quotient(right);
    return are_decimals ? order_of_decimals(left, right) : order_of_integers(left, right);
}

/* Lists of single words, such as strings, need no stack for as far as they are there and agree. */
INLINE void skip_equal_start(Word *left, Word *right) {
    while (tag_of(*left) == CONS_TAG && tag_of(*right) == CONS_TAG) {
        Word first = fields_of(*left)[0];
        if (first != fields_of(*right)[0] || !(is_immediate(first) || is_integer(first))) break;
        *left = peek(fields_of(*left)[1]);
        *right = peek(fields_of(*right)[1]);
    }
}

INLINE bool is_beyond_early(Word word) {
    return is_thunk(word) || (is_cell(word) && (is_big_or_quotient(word) || tagged_constructor(word)->is_closure));
}

/* The pairs of fields that are still to be compared wait on the root stack. */
INLINE Word compared(Word left, Word right, Word less, Word equal, Word greater, Word site, bool is_early) {
    Word *base = roots;
    int order;
    for (int parts = 0;; parts += is_early) {
        if (is_early) {
            left = peek(left);
            right = peek(right);
            if (parts == EARLY_PARTS || is_beyond_early(left) || is_beyond_early(right)) {
                roots = base;
                return HOLE;
            }
        } else {
            skip_equal_start(&left, &right);
        }
        if (is_thunk(left)) {
            push(right);
            left = force(left);
            right = pop();
        }
        if (is_thunk(right)) {
            push(left);
            right = force(right);
            left = pop();
        }
        bool are_words = !is_cell(left) && !is_cell(right);
        if (are_words || unlikely(is_big_or_quotient(left) || is_big_or_quotient(right))) {
            order = are_words ? order_of_immediates(left, right) : order_of_numbers(left, right);
            if (order != 0 || roots == base) break;
            right = pop();
            left = pop();
            continue;
        }
        const Constructor *constructor = constructor_of(left);
        if (unlikely(constructor->is_closure)) fail_on(site, left, right);
        order = sign_of_difference(constructor->rank, constructor_of(right)->rank);
        if (order != 0) break;
        for (size_t each = constructor->arity - 1; each > 0; each--) {
            push(fields_of(left)[each]);
            push(fields_of(right)[each]);
        }
        left = constructor->counts ? predecessor(left) : fields_of(left)[0];
        right = constructor->counts ? predecessor(right) : fields_of(right)[0];
    }
    roots = base;
    return order < 0 ? less : order == 0 ? equal : greater;
}

Word compare(Word left, Word right, Word less, Word equal, Word greater, Word site) {
    return compared(left, right, less, equal, greater, site, false);
}

Word compare_early(Word left, Word right, Word less, Word equal, Word greater) {
    return compared(left, right, less, equal, greater, 0, true);
}

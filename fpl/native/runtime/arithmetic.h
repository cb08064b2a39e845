/* The primitives on evaluated operands, each named `try_` and its `Primitive.word`.
 * They are false where there is no result, or where it or an operand does not fit a word. The one named
 * `big_` then gives the result or fails at `site`. It may collect, and takes any time, so it is
 * never speculated. The one named `small_` is `try_` for operands that are known to fit. */
#ifndef FPL_ARITHMETIC_H
#define FPL_ARITHMETIC_H

#include "words.h"

INLINE bool are_integers(Word left, Word right) { return is_integer(left | right); }
INLINE bool are_small(Word left, Word right) { return likely(is_integer(left)) && likely(is_integer(right)); }

#define CHECKED(operation, left, right)                                                      \
    Integer exact;                                                                           \
    bool fits = !__builtin_##operation##_overflow((Integer)(left), (Integer)(right), &exact); \
    *result = (Word)exact;                                                                   \
    if (fits && (exact & 1)) __builtin_unreachable(); /* spares the next operation its test */ \
    return fits

INLINE bool small_add(Word *result, Word left, Word right) {
    CHECKED(add, left, right);
}

INLINE bool small_subtract(Word *result, Word left, Word right) {
    CHECKED(sub, left, right);
}

INLINE bool small_multiply(Word *result, Word left, Word right) {
    CHECKED(mul, integer_of(left), right);
}

/* C rounds towards zero, and FPL rounds down. */
INLINE bool was_rounded_up(Integer remainder, Integer divisor) {
    return divisor > 0 ? remainder < 0 : remainder > 0;
}

/* Where rounding down is a shift, whatever the dividend's sign. */
INLINE bool is_known_power_of_two(Word divisor) {
    return __builtin_constant_p(divisor) && (Integer)divisor > 0 && !(divisor & (divisor - 1));
}

/* Unsigned division needs no correction, and many processors divide 32 bits several times faster than 64. */
INLINE bool are_natural(Word left, Word right) { return likely((Integer)(left | right) >= 0); }
INLINE bool are_narrow(Word left, Word right) {
    return !__builtin_constant_p(right) && !((left | right) >> 32);
}

INLINE bool small_divide(Word *result, Word left, Word right) {
    Integer dividend = (Integer)left, divisor = (Integer)right;
    if (divisor == 0) return false;
    if (is_known_power_of_two(right)) {
        *result = integer(dividend >> __builtin_ctzll(right));
    } else if (are_natural(left, right)) {
        *result = (are_narrow(left, right) ? (uint32_t)left / (uint32_t)right : left / right) << 1;
    } else {
        Integer quotient = dividend / divisor - was_rounded_up(dividend % divisor, divisor);
        CHECKED(add, quotient, quotient);
    }
    return true;
}

INLINE bool small_modulo(Word *result, Word left, Word right) {
    Integer dividend = (Integer)left, divisor = (Integer)right;
    if (divisor == 0) return false;
    if (is_known_power_of_two(right)) {
        *result = left & (right - 1);
    } else if (are_natural(left, right)) {
        *result = are_narrow(left, right) ? (uint32_t)left % (uint32_t)right : left % right;
    } else {
        Integer remainder = dividend % divisor;
        *result = (Word)(was_rounded_up(remainder, divisor) ? remainder + divisor : remainder);
    }
    if (!is_integer(*result)) __builtin_unreachable();
    return true;
}

#define BIG_BINARY_PRIMITIVES(X) X(add) X(subtract) X(multiply) X(divide) X(modulo)
#define DEFINE_TRY(name)                                                    \
    INLINE bool try_##name(Word *result, Word left, Word right) {           \
        return are_small(left, right) && small_##name(result, left, right); \
    }
BIG_BINARY_PRIMITIVES(DEFINE_TRY)

INLINE bool try_negate(Word *result, Word operand) { return try_subtract(result, integer(0), operand); }

#define small_negate try_negate
#define small_ord try_ord
#define small_chr try_chr

INLINE bool try_ord(Word *result, Word character) {
    *result = integer((Integer)payload_of(character));
    return true;
}

INLINE bool try_chr(Word *result, Word operand) {
    Word code = (Word)integer_of(operand);
    *result = code << 16 | CHARACTER_TAG;
    return is_integer(operand) && (code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF));
}

#define RARE __attribute__((cold))
RARE Word big_add(Word left, Word right, Word site);
RARE Word big_subtract(Word left, Word right, Word site);
RARE Word big_multiply(Word left, Word right, Word site);
RARE Word big_divide(Word left, Word right, Word site);
RARE Word big_modulo(Word left, Word right, Word site);
RARE Word big_negate(Word operand, Word site);

/* Negative, zero or positive, for INTs of any size. It never collects. */
RARE __attribute__((pure)) int order_of_integers(Word left, Word right);

#define INTEGERS(left, relation, right) \
    (are_small(left, right) ? (Integer)(left) relation (Integer)(right) \
                            : order_of_integers(left, right) relation 0)

INLINE Word compare_integers(Word left, Word right, Word less, Word equal, Word greater) {
    return INTEGERS(left, <, right) ? less : INTEGERS(left, ==, right) ? equal : greater;
}

/* What to switch on. A big INT gets the top bit, which no small one's key has. */
INLINE Word integer_key(Word value) { return value >> 1 | value << 63; }

INLINE bool are_immediate(Word left, Word right) { return !is_cell(left) && !is_cell(right); }

/* Whether equal values must be equal words, for operands of any sort. */
INLINE bool are_unique(Word left, Word right) { return are_immediate(left, right) && !is_scaled(left); }

/* Of two values of one sort. */
INLINE bool are_ordered_as_words(Word left, Word right) {
    return likely(are_integers(left, right)) || tag_of(left) == CHARACTER_TAG;
}

/* Compares two small INTs, two CHARs or two constants. */
INLINE Word compare_words(Word left, Word right, Word less, Word equal, Word greater) {
    return (Integer)left < (Integer)right ? less : left == right ? equal : greater;
}

#endif

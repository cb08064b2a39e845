/* The primitives on DECIMAL, named as in `arithmetic.h`, and their quick paths.
 *
 * A decimal is *scaled* if it can be: one word with a coefficient and a scale, for coefficient / 10^scale.
 * Trailing zeros are left where they arise, so 1.5 and 1.50 may be different words. Any other decimal is a
 * *quotient*, a cell of two INTs in their lowest terms, which `decimals.c` computes with.
 */
#ifndef FPL_DECIMALS_H
#define FPL_DECIMALS_H

#include "arithmetic.h"

enum { MOST_SCALE = 15, MOST_PLACES = 1000000 };
typedef enum { HALF_AWAY, HALF_EVEN, DOWN, UP } Rounding;

#define POWERS_OF_TEN(X)                                                                               \
    X(1) X(10) X(100) X(1000) X(10000) X(100000) X(1000000) X(10000000) X(100000000) X(1000000000)     \
    X(10000000000) X(100000000000) X(1000000000000) X(10000000000000) X(100000000000000) X(1000000000000000)
#define LISTED(power) power,
static MAYBE_UNUSED const Integer powers_of_ten[] = {POWERS_OF_TEN(LISTED)};

/* For a power p above 1, this is 2^64 * 2^floor(log2 p) / p, rounded up. */
extern const Word reciprocals_of_powers[];

/* For two words that are known to be decimals. */
INLINE bool are_scaled(Word left, Word right) { return likely(!((left | right) & (CELL - IMMEDIATE))); }

INLINE Integer coefficient_of(Word scaled) { return (Integer)scaled >> 8; }
INLINE Word scale_of(Word scaled) { return scaled >> 4 & MOST_SCALE; }

/* The coefficient where it stands in the word, so that it overflows when the word does. */
INLINE Integer in_place(Word scaled) { return (Integer)(scaled & ~(Word)0xFF); }

INLINE bool try_scaled(Word *result, Integer coefficient, Word scale) {
    Integer placed;
    bool fits = !__builtin_mul_overflow(coefficient, 1 << 8, &placed);
    *result = (Word)placed | scale << 4 | SCALED;
    return fits;
}

INLINE bool try_to_decimal(Word *result, Word operand) {
    return is_integer(operand) && try_scaled(result, integer_of(operand), 0);
}

/* Gives the operand with the smaller scale that of the other. */
INLINE bool try_align(Word *left, Word *right) {
    if (likely((uint8_t)*left == (uint8_t)*right)) return true;
    bool is_left_finer = (uint8_t)*left > (uint8_t)*right;
    Word fine = is_left_finer ? *left : *right, coarse = is_left_finer ? *right : *left;
    Integer placed;
    if (__builtin_mul_overflow(in_place(coarse), powers_of_ten[scale_of(fine - coarse)], &placed))
        return false;
    coarse = (Word)placed | (uint8_t)fine;
    *left = is_left_finer ? fine : coarse;
    *right = is_left_finer ? coarse : fine;
    return true;
}

INLINE bool try_add_decimals(Word *result, Word left, Word right) {
    return are_scaled(left, right) && try_align(&left, &right) &&
           !__builtin_add_overflow((Integer)left, in_place(right), (Integer *)result);
}

INLINE bool try_subtract_decimals(Word *result, Word left, Word right) {
    return are_scaled(left, right) && try_align(&left, &right) &&
           !__builtin_sub_overflow((Integer)left, in_place(right), (Integer *)result);
}

INLINE bool try_negate_decimal(Word *result, Word operand) {
    return try_subtract_decimals(result, (uint8_t)operand, operand);
}

INLINE bool try_multiply_decimals(Word *result, Word left, Word right) {
    Word scale = scale_of(left) + scale_of(right);
    Integer placed;
    if (!are_scaled(left, right) || scale > MOST_SCALE) return false;
    if (__builtin_mul_overflow(coefficient_of(left), in_place(right), &placed)) return false;
    *result = (Word)placed | scale << 4 | SCALED;
    return true;
}

/* HOLE where the quotient is not found to be scaled. The compiler makes a product of `x / 100`. */
__attribute__((const)) Word scaled_quotient(Word left, Word right);

INLINE bool try_divide_decimals(Word *result, Word left, Word right) {
    return are_scaled(left, right) && (*result = scaled_quotient(left, right)) != HOLE;
}

/* The coefficient without so many of its last digits, from 1 to MOST_SCALE. It multiplies to divide. */
INLINE Integer without_digits(Integer coefficient, Word digits, Rounding rounding) {
    bool is_negative = coefficient < 0;
    Word unit = (Word)powers_of_ten[digits], size = (Word)(is_negative ? -coefficient : coefficient);
    size += rounding <= HALF_EVEN ? unit / 2 : is_negative == (rounding == DOWN) ? unit - 1 : 0;
    Word units = (Word)((unsigned __int128)size * reciprocals_of_powers[digits] >> 64);
    units >>= 63 - __builtin_clzll(unit);
    if (rounding == HALF_EVEN && units * unit == size) units &= ~(Word)1;
    return is_negative ? -(Integer)units : (Integer)units;
}

INLINE bool try_rounding(Word *result, Word number, Word places, Rounding rounding) {
    if (!are_scaled(number, number) || !is_integer(places) || places > integer(MOST_PLACES)) return false;
    Word scale = places >> 1;
    *result = number;
    if (scale_of(number) > scale)
        try_scaled(result, without_digits(coefficient_of(number), scale_of(number) - scale, rounding), scale);
    return true;
}

/* Each `big_` one may collect, and fails at `site` where there is no result. */
RARE Word big_to_decimal(Word operand, Word site);
RARE Word big_negate_decimal(Word operand, Word site);
RARE Word big_add_decimals(Word left, Word right, Word site);
RARE Word big_subtract_decimals(Word left, Word right, Word site);
RARE Word big_multiply_decimals(Word left, Word right, Word site);
RARE Word big_divide_decimals(Word left, Word right, Word site);

#define ROUNDINGS(X) X(round, HALF_AWAY) X(round_even, HALF_EVEN) X(round_down, DOWN) X(round_up, UP)
#define DECLARE_ROUNDING(name, rounding)                             \
    RARE Word big_##name(Word number, Word places, Word site);       \
    INLINE bool try_##name(Word *result, Word number, Word places) { \
        return try_rounding(result, number, places, rounding);       \
    }
ROUNDINGS(DECLARE_ROUNDING)

#define WHOLE_ROUNDINGS(X) X(floor, DOWN) X(ceiling, UP)
#define DECLARE_WHOLE_ROUNDING(name, rounding)                                 \
    RARE Word big_##name(Word number, Word site);                              \
    INLINE bool try_##name(Word *result, Word number) {                        \
        if (!try_rounding(result, number, integer(0), rounding)) return false; \
        *result = integer(coefficient_of(*result));                            \
        return true;                                                           \
    }
WHOLE_ROUNDINGS(DECLARE_WHOLE_ROUNDING)

/* The result means nothing unless both are scaled. */
INLINE Word compare_scaled(Word left, Word right, Word less, Word equal, Word greater) {
    __int128 first = (__int128)coefficient_of(left) * powers_of_ten[scale_of(right)];
    __int128 second = (__int128)coefficient_of(right) * powers_of_ten[scale_of(left)];
    return first < second ? less : first == second ? equal : greater;
}

#define UNARY_DECIMAL_PRIMITIVES(X) X(to_decimal) X(negate_decimal) X(floor) X(ceiling)
#define BINARY_DECIMAL_PRIMITIVES(X)                                                \
    X(add_decimals) X(subtract_decimals) X(multiply_decimals) X(divide_decimals)    \
    X(round) X(round_even) X(round_down) X(round_up)

#endif

/* The primitives on evaluated operands, each named `try_` and its `Primitive.word`.
 * They are false where there is no result, or none that fits a word. */
#ifndef FPL_ARITHMETIC_H
#define FPL_ARITHMETIC_H

#include "words.h"

#define CHECKED(operation, left, right)                                                      \
    Integer exact;                                                                           \
    bool fits = !__builtin_##operation##_overflow((Integer)(left), (Integer)(right), &exact); \
    *result = (Word)exact;                                                                   \
    return fits

INLINE bool try_add(Word *result, Word left, Word right) { CHECKED(add, left, right); }
INLINE bool try_subtract(Word *result, Word left, Word right) { CHECKED(sub, left, right); }
INLINE bool try_multiply(Word *result, Word left, Word right) { CHECKED(mul, integer_of(left), right); }
INLINE bool try_negate(Word *result, Word operand) { CHECKED(sub, 0, operand); }

/* C rounds towards zero, and FPL rounds down. */
INLINE bool was_rounded_up(Integer remainder, Integer divisor) {
    return divisor > 0 ? remainder < 0 : remainder > 0;
}

INLINE bool try_divide(Word *result, Word left, Word right) {
    Integer dividend = (Integer)left, divisor = (Integer)right;
    if (divisor == 0) return false;
    Integer quotient = dividend / divisor - was_rounded_up(dividend % divisor, divisor);
    CHECKED(add, quotient, quotient);
}

INLINE bool try_modulo(Word *result, Word left, Word right) {
    Integer dividend = (Integer)left, divisor = (Integer)right;
    if (divisor == 0) return false;
    Integer remainder = dividend % divisor;
    *result = (Word)(was_rounded_up(remainder, divisor) ? remainder + divisor : remainder);
    return true;
}

INLINE bool try_ord(Word *result, Word character) {
    *result = integer((Integer)payload_of(character));
    return true;
}

INLINE bool try_chr(Word *result, Word operand) {
    Word code = (Word)integer_of(operand);
    *result = code << 16 | CHARACTER_TAG;
    return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
}

INLINE bool are_integers(Word left, Word right) { return is_integer(left | right); }
INLINE bool are_immediate(Word left, Word right) { return !is_cell(left) && !is_cell(right); }

/* Compares two INTs, two CHARs or two constants. */
INLINE Word compare_words(Word left, Word right, Word less, Word equal, Word greater) {
    return (Integer)left < (Integer)right ? less : left == right ? equal : greater;
}

#endif
